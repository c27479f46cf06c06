"""Relative Fishing Pressure."""
