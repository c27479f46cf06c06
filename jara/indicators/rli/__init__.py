"""The Red List Index."""
