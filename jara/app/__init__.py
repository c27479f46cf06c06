"""`jara app`: a local page. It calls the public functions, and holds no statistics of its own."""
