"""Populations with a known change."""
