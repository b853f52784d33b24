"""From a record's cells to its figures and findings."""
