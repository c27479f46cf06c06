"""The figures and report of an assessment."""
