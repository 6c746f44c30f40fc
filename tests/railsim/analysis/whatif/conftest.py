from tests.railsim.analysis.whatif.drives import crash, near_miss  # noqa: F401
