"""The pages of the procedure library and of worksheets."""
