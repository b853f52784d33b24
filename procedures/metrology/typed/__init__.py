"""Readings and ranges as people type them, read exactly."""
