"""Formulas as data: parsed, checked for dimension and scale, and evaluated."""
