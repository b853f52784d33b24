"""The pages of a record: entry, files and review."""
