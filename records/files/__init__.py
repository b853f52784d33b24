"""A record's files: attachments, the offline workbook and instrument logs."""
