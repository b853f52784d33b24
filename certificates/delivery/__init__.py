"""Handing issued files over: ZIP bundles and readable copies."""
