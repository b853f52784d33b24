"""A procedure file and a record document in, figures out. No Django."""
