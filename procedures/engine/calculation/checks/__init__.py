"""Checks on a record's readings and points, one kind of fault to a module. `checklist` calls them in order."""
