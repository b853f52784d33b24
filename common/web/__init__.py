"""The parts that pages are made of: forms, lists, charts and template tags."""
