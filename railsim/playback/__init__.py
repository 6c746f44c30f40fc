"""A recording as the displays see it. It plays from the logs, so it needs none of the physics."""
