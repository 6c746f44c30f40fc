"""The out-the-window view."""
