"""The words for a category: its reasons, its warnings and the methods."""
