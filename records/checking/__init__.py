"""The rules that look beyond a record's figures: its dates, its reasons, who signed it, and what changed since."""
