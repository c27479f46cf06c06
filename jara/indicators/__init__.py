"""Indicators across species."""
