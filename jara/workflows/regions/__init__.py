"""Assess several regions and pool them."""
