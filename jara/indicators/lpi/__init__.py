"""The Living Planet Index."""
