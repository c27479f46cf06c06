"""Carry out a TOML file of regions or of fits."""
