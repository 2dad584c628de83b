"""Keeping Python's cycle collector out of short bursts of allocation."""

import atexit
import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def collector_paused() -> Iterator[None]:
    """The collector would scan the whole heap several times over, and find nothing to free."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def collect_seldom() -> None:
    """For a process of our own: compiling makes millions of objects, and most stay in use."""
    gc.set_threshold(1_000_000)
    atexit.register(gc.freeze)  # or they would all be scanned once more on the way out
