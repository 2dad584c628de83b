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
from typing import Any

import numba
import numpy as np

from asc_env.kernel.jit import Array, inlined, threaded_kernel
from asc_env.kernel.processor import call_at, exchange, load_like, store
from asc_env.variants.episode import SKIP, Batch, View

# Each part has a row of signals, wide enough to keep the rows in different cache lines.
_OFFERED, _FINISHED, _ASLEEP, _SIGNALS = 0, 1, 2, 16
_POLLS = 60_000  # a fraction of a millisecond, after which a helper sleeps
_IDLE_SECONDS = 1.0  # after which its thread ends
_MAILBOX_WORDS = 512


class Crew:
    """Up to `threads` threads, the caller's included, for a batch of `count` episodes."""

    def __init__(self, threads: int, count: int) -> None:
        self._shares = np.full((threads, count), SKIP)
        self._signals = np.zeros((threads, _SIGNALS), np.int64)
        self._mailbox = np.zeros(_MAILBOX_WORDS, np.int64)
        self._address = 0
        self._helpers: dict[int, tuple[threading.Thread, queue.SimpleQueue[None]]] = {}
        self._helped = range(1, min(threads, _usable_cores()))

    def __reduce__(self) -> tuple[Any, ...]:
        return Crew, self._shares.shape

    def advance(self, kernel: Any, batch: Batch, actions: Array, views: View) -> None:
        """Do what `kernel(batch, actions, views)` does."""
        if not self._address:
            self._address = _address_of(kernel, batch, self._shares[0], views)
        work = self._address, batch, self._shares, views, self._signals, self._mailbox
        for part in self._helped:
            if part not in self._helpers or not self._helpers[part][0].is_alive():
                self._hire(part, work)
            elif self._signals[part, _ASLEEP]:
                self._signals[part, _ASLEEP] = 0
                self._helpers[part][1].put(None)
        _lead(actions, *work)

    def _hire(self, part: int, work: tuple[Any, ...]) -> None:
        # Compiled here, since a fork while another thread compiles would leave Numba locked.
        _help(part, 0, *work)
        alarm: queue.SimpleQueue[None] = queue.SimpleQueue()

        def serve() -> None:
            with contextlib.suppress(queue.Empty):
                while True:
                    _help(part, _POLLS, *work)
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
def _lead(
    actions: Array,
    address: int,
    batch: Batch,
    shares: Array,
    views: View,
    signals: Array,
    mailbox: Array,
) -> None:
    parts = len(shares)
    for index in range(len(actions)):
        shares[index * parts // len(actions), index] = actions[index]
    store(mailbox, (batch, views))
    for part in range(parts):
        exchange(signals[part], _OFFERED, 1)
    for part in range(parts):
        _try_part(part, address, batch, shares, views, signals, mailbox)
    for part in range(parts):
        while not exchange(signals[part], _FINISHED, 0):
            pass


@threaded_kernel
def _help(
    part: int,
    polls: int,
    address: int,
    batch: Batch,
    shares: Array,
    views: View,
    signals: Array,
    mailbox: Array,
) -> None:
    """Do the part of every step, until none has come for so many `polls`."""
    idle = 0
    while idle < polls:
        idle = 0 if _try_part(part, address, batch, shares, views, signals, mailbox) else idle + 1


@inlined
def _try_part(
    part: int,
    address: int,
    batch: Batch,
    shares: Array,
    views: View,
    signals: Array,
    mailbox: Array,
) -> bool:
    """`batch` and `views` may be an earlier step's: they only give the types of the mail."""
    if not exchange(signals[part], _OFFERED, 0):
        return False
    batch, views = load_like(mailbox, (batch, views))
    call_at(address, (batch, shares[part], views))
    exchange(signals[part], _FINISHED, 1)
    return True
