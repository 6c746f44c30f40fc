"""The Gymnasium environment. Importing this package registers it; docs/gym.md describes it."""

try:
    import gymnasium
except ModuleNotFoundError as error:
    if error.name != "gymnasium":
        raise
    raise ModuleNotFoundError(
        'railsim.gym needs Gymnasium: install railsim with its extra, as in pip install ".[gym]"',
        name=error.name,
    ) from None

from railsim.gym.environment import DriveEnv
from railsim.gym.observations import OBSERVATIONS
from railsim.gym.outcome import Arrival, StepOutcome
from railsim.gym.reward import default_reward

__all__ = ["OBSERVATIONS", "Arrival", "DriveEnv", "StepOutcome", "default_reward"]

gymnasium.register("railsim/Drive-v0", entry_point="railsim.gym:DriveEnv")
