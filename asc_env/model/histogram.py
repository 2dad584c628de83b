"""Times counted in ranges whose ends are round numbers."""

from collections.abc import Sequence
from itertools import count
from typing import NamedTuple

import numpy as np

from asc_env.model.values import to_seconds, to_ticks


class Histogram(NamedTuple):
    edges: list[float]  # one more than `counts`; a range has its lower edge, but not its upper
    counts: list[int]


def histogram(seconds: Sequence[float], most: int) -> Histogram:
    """The finest one with at most `most` ranges, each 1, 2 or 5 times a power of ten wide."""
    ticks = np.array([to_ticks(each) for each in seconds])
    widths = (digit * 10**power for power in count() for digit in (1, 2, 5))
    width = next(w for w in widths if ticks.max() // w - ticks.min() // w < most)
    first = ticks.min() // width
    counts = np.bincount(ticks // width - first).tolist()
    return Histogram([to_seconds((first + i) * width) for i in range(len(counts) + 1)], counts)
