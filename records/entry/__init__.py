"""Getting cells in: creating a record, editing it, and the grid."""
