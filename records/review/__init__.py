"""A record's way from draft to approval: its steps, its signatures, and what sends it back."""
