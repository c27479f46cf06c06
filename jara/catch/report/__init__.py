"""Figures and the report of a catch-and-effort fit."""
