"""Windows Python under Wine, running the railsim of this checkout."""
