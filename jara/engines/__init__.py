"""Prepared data to posterior draws."""
