"""Assess every population of a table."""
