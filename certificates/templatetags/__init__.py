"""Template tags of the certificates' pages."""
