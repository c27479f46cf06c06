"""Many fits, drawn one after another from one random stream."""
