"""The demonstration lab. Its people and firms are fictional."""
