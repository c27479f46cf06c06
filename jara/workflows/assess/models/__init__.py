"""The models that an assessment can rest on. `base` says what one must do, and `choice` picks among them."""
