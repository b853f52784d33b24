"""From a record document and its procedure to figures. No database."""
