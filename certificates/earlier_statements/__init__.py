"""Statements stored before the notation changed, which the manager must look at again."""
