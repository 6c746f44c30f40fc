"""Making routes: build, check, import and edit."""
