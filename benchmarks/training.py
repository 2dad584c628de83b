"""The default training against version 0.1.0, over three seeds, and a run of half a minute."""

import tempfile
from collections.abc import Iterator
from statistics import fmean

import agents
from benchmarks import released
from benchmarks.agent import gap
from benchmarks.common import Figure, unseen

_SIZES = {10: 500, 20: 300, 50: 100}
_TRAIN = """
import tempfile, time, agents
with tempfile.TemporaryDirectory() as folder:
    agents.train(folder, steps=1)  # compiles
started = time.perf_counter()
agents.train({folder!r}, {settings})
print(time.perf_counter() - started)
"""
_QUICK = "steps=600_000"  # on one thread, since a second gains nothing


def measure() -> Iterator[Figure]:
    # The versions take turns, so that a busy spell of the machine slows both.
    runs = [[_run(f"seed={seed}", old) for old in (True, False)] for seed in range(3)]
    before, now = (
        [fmean(column) for column in zip(*side, strict=True)] for side in zip(*runs, strict=True)
    )
    shown = f"{now[0]:.0f} s, {now[0] / before[0]:.2f} of {before[0]:.0f} s"
    yield Figure("a million steps", shown, "≤ 0.5", now[0] <= before[0] / 2)
    for n_jobs, old, new in zip(_SIZES, before[1:], now[1:], strict=True):
        shown = f"{new:.2f} %, and {old:.2f} % in 0.1.0"
        yield Figure(f"  the gap at {n_jobs} jobs", shown, "no worse", new <= old)
    seconds, *_, at_50 = _run(_QUICK, old=False)
    shown, met = f"{at_50:.2f} % after {seconds:.0f} s", at_50 <= 0.25 and seconds <= 30
    yield Figure(f"the gap at 50 jobs with {_QUICK}", shown, "≤ 0.25% in 30 s", met)


def _run(settings: str, old: bool) -> list[float]:
    """The seconds that a run takes, and its gap at each size."""
    with tempfile.TemporaryDirectory() as folder:
        [seconds] = released.run(_TRAIN.format(folder=folder, settings=settings), released=old)
        solve = agents.load(folder).solve
    return [seconds, *(gap(solve, unseen(count, size)).mean for size, count in _SIZES.items())]
