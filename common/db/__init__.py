"""Changing the database safely: transactions, triggers, validation, the search index, work after a commit."""
