"""A dispatcher that another process can go on with."""

from typing import Any

from asc_env.simulation.dispatcher import Dispatcher, Move
from asc_env.simulation.simulator import Observation


class ResumableDispatcher(Dispatcher):
    """After `resume`, its `schedule` lacks what was over."""

    def play(self, until: float, actions: list[int] | None) -> tuple[list[Move], list[int]]:
        """`advance`, with these actions in place of the policy's if there are any to repeat.

        It also returns the actions that were taken.
        """
        policy, taken = self._policy, list[int]()

        def noting(observation: Observation) -> int:
            taken.append(int(policy(observation)) if actions is None else actions[len(taken)])
            return taken[-1]

        self._policy = noting
        try:
            return self.advance(until), taken
        finally:
            self._policy = policy

    def state(self) -> dict[str, Any]:
        """As JSON values. No move may be left over from a policy's failure."""
        parts = {"shift": self._shift.state(), "book": self._book.state()}
        return parts | {"rows": self._rows, "news": self._news, "time": self.time}

    def resume(self, state: dict[str, Any]) -> bool:
        """Take the state of one with equal settings, if it was stored in this release's form."""
        if not self._shift.resume(state["shift"]):
            return False
        self._book.resume(state["book"])
        self._rows, self.time = state["rows"], state["time"]
        self._news = [(ticks, number) for ticks, number in state["news"]]
        return True
