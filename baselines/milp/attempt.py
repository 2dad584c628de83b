"""What is sent to the solver's process, and what comes back."""

from typing import NamedTuple

from asc_env import Instance, Schedule

REFUTED = "gave a lower bound that a valid schedule refutes"


class Findings(NamedTuple):
    """What the solver's process reports. Each report replaces the one before."""

    schedule: Schedule | None = None
    bound: int = 0  # in ticks
    variables: int = 0
    constraints: int = 0


class Attempt(NamedTuple):
    instance: Instance
    strengthened: bool
    start: Schedule | None
    solver: str
    seed: int
    deadline: float  # on `time.monotonic`, which all processes share


class SolverError(Exception):
    """The solver failed, or its process died. The message goes on from "the solver ..."."""


class OverrunError(SolverError):
    """The solver was ended because it ran on after its deadline."""
