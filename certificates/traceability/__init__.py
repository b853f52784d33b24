"""What a record rests on, what rests on a standard, and the rules that follow when either is in doubt."""
