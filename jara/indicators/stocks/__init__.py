"""The status of fish stocks against MSY."""
