"""Open a saved result, and redraw its report."""
