"""Files in and out: the data folder, uploads, downloads, tables, JSON and TOML."""
