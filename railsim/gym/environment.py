"""An agent drives one train of a scenario."""

import math
from collections.abc import Callable, Mapping, Sequence
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING, Any, Final

import gymnasium
from gymnasium.error import ResetNeeded

from libdb.plan import Call
from libfiles.errors import InputError
from librail.units import TICK_S, TICKS_PER_S, ticks
from railsim.engine.plugins.loading import PluginFiles, load_sources
from railsim.engine.simulation import Simulation
from railsim.gym.actions import Request, action_space, read_action
from railsim.gym.cab_routine import work_cab
from railsim.gym.episodes import Episodes
from railsim.gym.observations import Observation, observation_space, observe
from railsim.gym.outcome import StepOutcome
from railsim.gym.reward import default_reward

if TYPE_CHECKING:
    from railsim.gym.frames import CabCamera

_LONGEST_STEP_S: Final = 3600.0
_GRACE_S: Final = 3600.0  # With no duration, an episode ends this long after its timetable.
_SLOW_MS: Final = 10.0  # The speed that is allowed for if the timetable gives no last arrival.
_SEEDS: Final = 2**31  # How many an unseeded reset chooses from.


class DriveEnv(gymnasium.Env[Observation, Any]):
    """The agent has the lever. docs/gym.md gives the arguments, the spaces and the reward."""

    metadata = {"render_modes": ["rgb_array"], "render_fps": 1}  # noqa: RUF012

    def __init__(
        self,
        scenario: str | Path = "demo",
        *,
        train: str | None = None,
        duration_s: float | None = None,
        changes: Mapping[str, Any] | None = None,
        step_s: float = 1.0,
        actions: str = "lever",
        reward: Callable[[StepOutcome], float] = default_reward,
        plugins: PluginFiles = None,
        out: str | Path | None = None,
        render_mode: str | None = None,
    ) -> None:
        if not callable(reward):
            raise InputError("reward", f"expected a function of a StepOutcome, found {reward!r}")
        if render_mode not in (None, *self.metadata["render_modes"]):
            raise InputError("render_mode", f'expected "rgb_array" or None, found {render_mode!r}')
        self._step_ticks = _whole_ticks(step_s)
        self.metadata = {**self.metadata, "render_fps": TICKS_PER_S / self._step_ticks}
        self.render_mode = render_mode
        self.action_space = action_space(actions)
        self.observation_space = observation_space()
        self._reward = reward
        self._episodes = Episodes(scenario, train, duration_s, changes, plugins, out)
        self.train_id = self._episodes.train_id
        plan = self._episodes.inputs.plan
        self._settings, self._calls = plan.settings, plan.train(self.train_id).calls
        protection = plan.settings.protection
        # However long a step is, each alarm is answered in time.
        answer_s = min(protection.acknowledge_s, protection.alerter_sound_s) / 2
        self._routine_ticks = max(min(ticks(answer_s), TICKS_PER_S), 1)
        self._limit_s = plan.settings.duration_s or _due_s(self._calls) + _GRACE_S
        self._simulation: Simulation | None = None
        self._camera: CabCamera | None = None
        self._accidents = 0

    @property
    def simulation(self) -> Simulation:
        """That of the present episode."""
        if self._simulation is None:
            raise ResetNeeded("There is no episode yet. Call reset() first")
        return self._simulation

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observation, dict[str, Any]]:
        if options:
            raise InputError("options", f"this environment has none, but was given {options!r}")
        super().reset(seed=seed)
        if seed is None:
            seed = int(self.np_random.integers(_SEEDS))
        self._end_episode()
        self._simulation = simulation = self._episodes.begin(seed)
        self._accidents = 0
        observation = observe(simulation.outlook(self.train_id), simulation.state(self.train_id))
        return observation, {"seed": seed}

    def step(self, action: Any) -> tuple[Observation, float, bool, bool, dict[str, Any]]:
        request, simulation = read_action(action, self.action_space), self.simulation
        if simulation.finished:
            raise ResetNeeded("The episode is over. Call reset() to begin another")
        outcome = StepOutcome(simulation.state(self.train_id))
        left_ticks, terminated = self._step_ticks, False
        while left_ticks and not (terminated or simulation.finished):
            part_ticks = min(left_ticks, self._routine_ticks)
            self._drive(request, part_ticks / TICKS_PER_S, outcome)
            left_ticks -= part_ticks
            crashed = bool(outcome.accidents) and self._settings.after_accident == "end"
            terminated = crashed or outcome.state.finished
        truncated = not terminated and (simulation.finished or simulation.time_s >= self._limit_s)
        observation = observe(simulation.outlook(self.train_id), outcome.state)
        if terminated or truncated:
            simulation.close()
        reward = self._reward(outcome)
        if not hasattr(reward, "__float__"):
            raise InputError("reward", f"expected the function to return a number, not {reward!r}")
        return observation, float(reward), terminated, truncated, outcome.as_info()

    def render(self) -> Any:
        if self.render_mode is None:
            return None
        simulation = self.simulation
        if self._camera is None:
            from railsim.gym.frames import CabCamera

            self._camera = CabCamera(self._episodes.inputs, load_sources(self._episodes.plugins))
        return self._camera.frame(simulation, self.train_id)

    def close(self) -> None:
        self._end_episode()
        self._camera = None

    def __getstate__(self) -> dict[str, Any]:
        """A copy goes on from the same moment. Displays cannot be copied, and are made again."""
        return {**self.__dict__, "_camera": None}

    def _drive(self, request: Request, seconds: float, outcome: StepOutcome) -> None:
        simulation, train_id = self.simulation, self.train_id
        outcome.emergency_brakes += work_cab(simulation, train_id, request)
        before, signal_m = simulation.state(train_id), simulation.outlook(train_id).signal_m
        outcome.move_to(before, self._calls)
        simulation.advance(seconds)
        after = simulation.state(train_id)
        outcome.add_run(before, after, signal_m)
        outcome.move_to(after, self._calls)
        if after.accident:
            own = [each for each in simulation.accidents if each.train == train_id]
            outcome.accidents += own[self._accidents :]
            self._accidents = len(own)

    def _end_episode(self) -> None:
        if self._simulation is not None:
            self._episodes.end(self._simulation)
            self._simulation = None


def _due_s(calls: Sequence[Call]) -> float:
    """When the train should have made its last call."""
    if calls[-1].arrival_s is not None:
        return calls[-1].arrival_s
    trip_m = sum(call.pace_m[-1] for call in calls if call.pace_m)
    return max(call.departure_s or 0.0 for call in calls) + trip_m / _SLOW_MS


def _whole_ticks(step_s: float) -> int:
    in_range = isinstance(step_s, Real) and TICK_S / 2 < step_s <= _LONGEST_STEP_S
    if not (in_range and math.isclose(ticks(float(step_s)) * TICK_S, step_s, rel_tol=1e-6)):
        cause = f"expected a multiple of {TICK_S:g} s, up to {_LONGEST_STEP_S:g}, found {step_s!r}"
        raise InputError("step_s", cause)
    return ticks(float(step_s))
