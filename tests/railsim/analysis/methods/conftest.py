from tests.railsim.analysis.risk.recorded import study  # noqa: F401
