"""What everything else shares: errors, options, wording, files, progress and processes."""
