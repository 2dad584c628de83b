"""A plan's durations and moments, as the terminal shows them."""

from asc_cli.console import seconds
from asc_env import Schedule
from asc_env.model.durations import duration_text, moment_text
from asc_env.model.instance import real_cranes

HOUR = 3600


def duration(length: float) -> str:
    """As h:mm:ss, unless that would show a short time as none."""
    return f"{seconds(length)} s" if 0 < length < 0.5 else duration_text(length)


class Times:
    """Durations are h:mm:ss, but a short plan with no clock and the paper's cranes has seconds."""

    def __init__(self, schedule: Schedule) -> None:
        instance = schedule.instance
        self._start = instance.start
        self._in_seconds = not (self._start or real_cranes(instance) or schedule.makespan >= HOUR)

    def length(self, length: float) -> str:
        return f"{seconds(length)} s" if self._in_seconds else duration(length)

    def exact(self, length: float) -> str:
        """With its seconds too, since plans may differ by less than one."""
        shown = f"{seconds(length)} s"
        return shown if self._in_seconds else f"{duration_text(length)} ({shown})"

    def at(self, time: float) -> str:
        return moment_text(self._start, time)
