"""What every result shares: its summary, saving and storage."""
