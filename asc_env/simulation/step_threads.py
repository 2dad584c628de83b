"""One step of a batch, shared between threads."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from itertools import pairwise
from typing import Any


def in_parts(
    advance: Callable[..., None], arguments: tuple[Any, ...], count: int, parts: int
) -> None:
    """Call `advance(*arguments, first, end)` side by side, on equal runs of `count` episodes."""
    own, *others = pairwise(-(-part * count // parts) for part in range(parts + 1))
    futures = [_pool(os.getpid()).submit(advance, *arguments, *part) for part in others]
    try:
        advance(*arguments, *own)
    finally:
        for future, part in zip(futures, others, strict=True):
            if future.cancel():  # its thread has not woken up yet
                advance(*arguments, *part)
            else:
                future.result()


@cache
def _pool(process: int) -> ThreadPoolExecutor:
    """One for each process, since threads do not survive a fork."""
    return ThreadPoolExecutor(thread_name_prefix="asc-env")
