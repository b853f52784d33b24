"""Budgets outside a record, Monte Carlo runs, and how any budget is shown."""
