"""Files and data frames to clean tables. Knows no model."""
