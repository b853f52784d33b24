"""Numbers only: units, statements, formulas, budgets, conformity, rounding. No Django, no I/O."""
