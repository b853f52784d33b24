"""An item's figures as printed tables."""
