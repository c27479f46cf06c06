"""Cells to roles: the header, the years, the labels and the values."""
