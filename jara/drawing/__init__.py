"""The canvas, style, marks and page template. Takes plain tables and arrays, and knows no result."""
