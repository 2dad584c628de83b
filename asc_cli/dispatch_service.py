"""Answers to the lines of `asc dispatch`, each in the journal before anybody sees it.

A record holds an event, the policy's actions and the orders that came of them. A restart plays the
events again with those actions, so it reaches the same state whatever the policy would say now.
Every so often a record also holds the whole state, and a restart begins at the last such one.
"""

import zlib
from collections.abc import Mapping
from typing import Any

from asc_cli.dispatch_events import (
    PROTOCOL,
    Line,
    number_of,
    order_line,
    parse,
    require_form,
    tell,
)
from asc_env import InputError, __version__
from asc_env.files.journal import Journal
from asc_env.model.values import whole_number
from asc_env.simulation.resumable import ResumableDispatcher

EVENTS_PER_STATE = 2_000


class Service:
    def __init__(self, dispatcher: ResumableDispatcher, journal: Journal | None) -> None:
        self._dispatcher, self._journal = dispatcher, journal
        self._event = self._order = 0  # the numbers of the last ones
        self._since_state, self._next = 0, dispatcher.next_decision
        if journal:
            try:
                self._catch_up(journal)
            except (LookupError, TypeError, AttributeError, ValueError, zlib.error) as error:
                cause = f": {error}" if isinstance(error, InputError) else ""
                raise InputError(f"{journal.path} cannot be played again{cause}") from None

    def greeting(self) -> Line:
        numbers = {"protocol": PROTOCOL, "event": self._event, "order": self._order}
        return {"type": "ready", **numbers, **self._times()}

    def answer(self, line: bytes) -> list[Line]:
        """The orders that come of a line, and then an "ok" or an "error".

        It raises only if the policy or the journal fails, and must not be used after that.
        """
        number = None
        try:
            event = parse(line)
            number = number_of(event)
            require_form(event)
            if event["type"] == "resend":
                return [*self._orders_after(event["after"]), self._ok(number)]
            if number is not None and number <= self._event:
                raise InputError(f"event {number} is refused: event {self._event} is done already")
            tell(self._dispatcher, event)
        except InputError as error:
            return [{"type": "error", "event": number, "message": str(error)}]
        record = self._play(event)
        if self._journal:
            if self._since_state >= EVENTS_PER_STATE:
                record |= {"version": __version__, "state": self._dispatcher.state()}
                self._since_state = 0
            self._journal.append(record)
        return [*record["orders"], self._ok(self._event)]

    def _play(self, event: Mapping[str, Any], actions: list[int] | None = None) -> Line:
        """Go on to the time of an event that the dispatcher has been told, and make its record."""
        moves, actions = self._dispatcher.play(event["time"], actions)
        orders = [order_line(number, move) for number, move in enumerate(moves, self._order + 1)]
        self._event, self._order = number_of(event) or self._event + 1, self._order + len(orders)
        self._since_state += 1
        # Asking brings the expected times up to date, so a restart must ask at the same moments.
        self._next = self._dispatcher.next_decision
        outcome = {"actions": actions, "orders": orders, "last_order": self._order}
        return {"told": {**event, "event": self._event}, **outcome}

    def _catch_up(self, journal: Journal) -> None:
        records = []
        for record in journal.backwards():
            state = record.pop("state", None)
            if state and record["version"] == __version__ and self._dispatcher.resume(state):
                self._event, self._order = record["told"]["event"], record["last_order"]
                self._next = self._dispatcher.next_decision
                break
            records.append(record)
        for record in reversed(records):
            require_form(record["told"])
            tell(self._dispatcher, record["told"])
            if self._play(record["told"], record["actions"])["orders"] != record["orders"]:
                raise InputError(f"event {self._event} now gives other orders")

    def _orders_after(self, number: Any) -> list[Line]:
        if not self._journal:
            raise InputError("resend needs --journal")
        after, orders = whole_number("after", number, 0, self._order), []
        for record in self._journal.backwards():
            if record["last_order"] <= after:
                break
            orders += [order for order in record["orders"][::-1] if order["order"] > after]
        return orders[::-1]

    def _ok(self, number: int | None) -> Line:
        return {"type": "ok", "event": number, **self._times()}

    def _times(self) -> Line:
        return {"time": self._dispatcher.time, "next": self._next}
