"""Moments, lengths of time and rates of work, as a planner reads them."""

import math

from asc_env.model.clock import DAY_SECONDS, Start, clock_time
from asc_env.model.schedule import Schedule


def moment_text(start: Start | None, seconds: float) -> str:
    """A clock time has its date or day only once the time of day alone would be ambiguous."""
    if start is None:
        return f"{round(seconds, 3):.15g} s"
    return clock_time(start, round(seconds), short=seconds < DAY_SECONDS)


def duration_text(seconds: float) -> str:
    """As h:mm:ss, to the nearest second. The hours go on past 24."""
    minutes, rest = divmod(math.floor(abs(seconds) + 0.5), 60)
    sign = "-" if seconds <= -0.5 else ""
    return f"{sign}{minutes // 60}:{minutes % 60:02}:{rest:02}"


def moves_an_hour(moves: int, schedule: Schedule) -> float:
    """The rate of so many moves over the makespan, or 0 if the plan takes no time."""
    return 3600 * moves / schedule.makespan if schedule.makespan else 0.0
