"""R-JARA's trend model, behind `jara.fit`: reading → cleaning → preparation → sampling → posterior → result."""
