"""One step of a batch, shared between threads.

A step is over in less time than it takes to wake a thread, or to pass Python's lock to and fro. So
the helpers wait inside a kernel, where they find their work in a mailbox. The caller does every
part that no helper has begun, and so a step never depends on a thread that sleeps, or that a fork
has left behind.
"""

import contextlib
import os
import queue
import threading
from typing import Any, NamedTuple

import numba
import numpy as np

from asc_env.kernel.jit import Array, Shortcut, inlined, subroutine, threaded_kernel
from asc_env.kernel.processor import call_at, exchange, load_like, store
from asc_env.simulation.summary import Report, fill_report
from asc_env.variants.episode import SKIP, Batch, View

# Each part has a row of signals, wide enough to keep the rows in different cache lines.
_OFFERED, _FINISHED, _ASLEEP, _SIGNALS = 0, 1, 2, 16
_POLLS = 60_000  # a fraction of a millisecond, after which a helper sleeps
_IDLE_SECONDS = 1.0  # after which its thread ends
_MAILBOX_WORDS = 512


class _Work(NamedTuple):
    address: int  # of the variant's kernel
    # A helper's are those of an earlier step, and only give it the types of the mail.
    batch: Batch
    views: View
    report: Report
    shares: Array  # for each part, the actions of its episodes, and SKIP for all others
    signals: Array
    mailbox: Array


class Crew:
    """Up to `threads` threads, the caller's included, for a batch of `count` episodes."""

    def __init__(self, threads: int, count: int) -> None:
        self._shares = np.full((threads, count), SKIP)
        self._signals = np.zeros((threads, _SIGNALS), np.int64)
        self._mailbox = np.zeros(_MAILBOX_WORDS, np.int64)
        self._address, self._shortcut = 0, Shortcut()
        self._helpers: dict[int, tuple[threading.Thread, queue.SimpleQueue[None]]] = {}
        self._helped = range(1, min(threads, _usable_cores()))

    def __reduce__(self) -> tuple[Any, ...]:
        return Crew, self._shares.shape

    def advance(
        self, kernel: Any, batch: Batch, actions: Array, views: View, report: Report
    ) -> None:
        """Do what `kernel(batch, actions, views)` does, and fill the report."""
        if not self._address:
            self._address = _address_of(kernel, batch, self._shares[0], views)
        work = _Work(
            self._address, batch, views, report, self._shares, self._signals, self._mailbox
        )
        for part in self._helped:
            if part not in self._helpers or not self._helpers[part][0].is_alive():
                self._hire(part, work)
            elif self._signals[part, _ASLEEP]:
                self._signals[part, _ASLEEP] = 0
                self._helpers[part][1].put(None)
        self._shortcut.call(_lead, work, actions)

    def _hire(self, part: int, work: _Work) -> None:
        # Compiled here, since a fork while another thread compiles would leave Numba locked.
        _help(work, part, 0)
        alarm: queue.SimpleQueue[None] = queue.SimpleQueue()

        def serve() -> None:
            with contextlib.suppress(queue.Empty):
                while True:
                    _help(work, part, _POLLS)
                    self._signals[part, _ASLEEP] = 1
                    alarm.get(timeout=_IDLE_SECONDS)

        self._helpers[part] = threading.Thread(target=serve, name="asc-env", daemon=True), alarm
        self._helpers[part][0].start()


def _usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _address_of(kernel: Any, *arguments: Any) -> int:
    """Where its machine code starts, so that the crew's kernels need no copy of it."""
    types = tuple(map(numba.typeof, arguments))
    kernel.compile(types)
    compiled = kernel.overloads[types]
    return int(compiled.library.get_pointer_to_function(compiled.fndesc.llvm_func_name))


@threaded_kernel
def _lead(work: _Work, actions: Array) -> None:
    parts = len(work.shares)
    for index in range(len(actions)):
        work.shares[index * parts // len(actions), index] = actions[index]
    store(work.mailbox, (work.batch, work.views, work.report))
    for part in range(parts):
        exchange(work.signals[part], _OFFERED, 1)
    for part in range(parts):
        _try_part(work, part)
    for part in range(parts):
        while not exchange(work.signals[part], _FINISHED, 0):
            pass


@threaded_kernel
def _help(work: _Work, part: int, polls: int) -> None:
    """Do the part of every step, until none has come for so many `polls`."""
    idle = 0
    while idle < polls:
        idle = 0 if _try_part(work, part) else idle + 1


@subroutine
def _try_part(work: _Work, part: int) -> bool:
    if not exchange(work.signals[part], _OFFERED, 0):
        return False
    batch, views, report = load_like(work.mailbox, (work.batch, work.views, work.report))
    first, end = _first_of(work, part), _first_of(work, part + 1)
    call_at(work.address, (batch, work.shares[part, :end], views))
    fill_report(batch.yards, batch.progress, views.action_mask, report, first, end)
    exchange(work.signals[part], _FINISHED, 1)
    return True


@inlined
def _first_of(work: _Work, part: int) -> int:
    parts, count = work.shares.shape
    return -(-part * count // parts)
