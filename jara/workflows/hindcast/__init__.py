"""Refit without the last years."""
