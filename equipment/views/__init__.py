"""The pages of customers, instruments, standards and imports."""
