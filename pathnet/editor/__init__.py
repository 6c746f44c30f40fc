"""The route editor. Every edit is a few changes to the route file's own text."""
