"""The public names. `railsim` offers them, and docs/api.md describes them."""
