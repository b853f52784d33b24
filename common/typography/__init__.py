"""The documents' fonts, and how figures line up in them."""
