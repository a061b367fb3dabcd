"""Times in words, no more precise than their inputs deserve, and rounded to the safe side."""

from tflow_core.model.numbers import Number, simplest
from tflow_core.model.scenario import Scenario
from tflow_core.model.units import format_duration

_STEPS = ((600, 60), (10, 1))
"""From so many seconds on, the step in seconds. Nobody knows a crowd or traffic to better than that."""


def is_rough(scenario: Scenario) -> bool:
    """Whether its times rest on guesses about people. Passes and abstract networks are known exactly."""
    return scenario.kind == "evacuation" and scenario.unit in ("people", "vehicles")


def rounded_time(
    scenario: Scenario, seconds: Number, *, down: bool = False, deadline: Number | None = None
) -> Number:
    """The number that `rough_time` words."""
    limits = [limit for limit in (scenario.deadline, deadline) if limit is not None]
    for start, step in _STEPS if is_rough(scenario) else ():
        rounded = simplest((seconds // step if down else -(-seconds // step)) * step)
        if seconds >= start and all((seconds <= limit) == (rounded <= limit) for limit in limits):
            return rounded
    return seconds


def rough_time(
    scenario: Scenario, seconds: Number, *, down: bool = False, deadline: Number | None = None
) -> str:
    """Such as "1 h 56 min" or "3 min 57 s" in an evacuation, and the exact time in a contact plan.

    It rounds up, as suits a time that something takes. Pass `down` for a lower bound, a margin or a latest
    time to act. It keeps more digits rather than cross the scenario's deadline, or the one given.
    """
    return format_duration(rounded_time(scenario, seconds, down=down, deadline=deadline))


def rough_change(scenario: Scenario, by: Number, of: Number) -> str:
    """The size of a change `by` in the time `of`, to that time's precision. A gain rounds down, a loss up."""
    size = max(by, -by)
    for start, step in _STEPS if is_rough(scenario) else ():
        if of >= start:
            rounded = (size // step if by < 0 else -(-size // step)) * step
            return format_duration(rounded) if size >= step else f"under {format_duration(step)}"
    return format_duration(size)
