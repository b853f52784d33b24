"""From a snapshot to its files: PDF, signature and DCC."""
