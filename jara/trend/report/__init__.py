"""Figures and the report of a trend fit."""
