"""The catch-and-effort model behind `jara.counts`: table → preparation → sampling → posterior → result."""
