from tests.railsim.risk.recorded import study  # noqa: F401
