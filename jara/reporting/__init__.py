"""Figures and pages. Draws results, never computes them."""
