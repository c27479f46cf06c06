"""The catch-and-effort model behind `jara.counts`."""
