"""What a record prints and shows: its sheet, tables, plots and fingerprint."""
