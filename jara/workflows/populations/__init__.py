"""What the commands that fit many populations share."""
