"""The terms of a row's uncertainty budget: Type A from repeatability, Type B from standards and limits."""
