"""Waiting vehicles: the search on real cranes, and what a buffer and a quicker crane are worth."""

import json
import random
import subprocess
import sys
from collections.abc import Iterator, Sequence
from itertools import product
from pathlib import Path
from statistics import fmean
from typing import Any

import baselines
from asc_env import Instance, Result, load_instance
from asc_env.model.block import RELAYS
from asc_env.model.objectives import OBJECTIVES
from asc_env.model.outage import Outage
from benchmarks.common import Figure, certified_gap, proofs, unseen
from benchmarks.suites import CRANES, SHIFT_BUFFERS, SHIFT_LOADS, shift_settings

_ROOT = Path(__file__).parents[1]
_RULES = ("fifo", "nearest", "guided", "edd", "atc", "timely")
_QUICKER = 0.8  # the share of its time that each trip of a quicker crane takes
# With half a unit of effort for each job. The first run loads the kernels.
_GROWING = """
import sys, baselines
from benchmarks.common import peak_megabytes
from benchmarks.shifts import lists_like_shifts
baselines.solve(lists_like_shifts(1, 100, ["peak"])[1], effort=100)
shift = lists_like_shifts(1, int(sys.argv[1]), ["busy"])[1]
result = baselines.solve(shift, effort=len(shift.jobs) // 2)
print(result.seconds, peak_megabytes())
"""


def measure() -> Iterator[Figure]:
    yield from _any_mix(96)
    yield proofs("vehicle wait, 15 jobs, 5 s", _search(lists_like_shifts(10, 15), 5), 0.9)
    yield from _known_shifts()
    yield from _at_60_jobs(lists_like_shifts(2, 60), longer=60)
    for kind, shift in zip(SHIFT_BUFFERS, lists_like_shifts(1, 1000, ["busy"]), strict=True):
        yield _against_rules(kind, shift)
    yield from _growth(1_000, 10_000)
    yield from _worth(unseen(10, 60, **shift_settings(SHIFT_LOADS["busy"])))


def lists_like_shifts(
    count: int, n_jobs: int, loads: Sequence[str] = tuple(SHIFT_LOADS)
) -> list[Instance]:
    """So many for each load, without buffer places and with them. No two have the same seed."""
    groups = list(product(loads, SHIFT_BUFFERS.values()))
    lists = []
    for index, (load, places) in enumerate(groups):
        settings = shift_settings(SHIFT_LOADS[load], buffer_places=places)
        lists += unseen(count * (index + 1), n_jobs, **settings)[-count:]
    return lists


def _search(instances: Sequence[Instance], seconds: float) -> list[Result]:
    return [baselines.solve(instance, time_limit=seconds) for instance in instances]


def _mixed(index: int) -> Instance:
    """Each relay with each objective in turn, and any mix of the other rules."""
    rng, relay = random.Random(index), RELAYS[index % len(RELAYS)]
    settings = shift_settings(
        rng.choice([20, 60, 130]),
        relay=relay,
        acceleration_seconds=rng.choice([0, 13.3]),
        buffer_places=(rng.choice([0, 1, 3]), rng.choice([0, 1])),
        handshake_capacity=rng.choice([None, 1]) if relay == "fixed" else None,
    )
    starts = {crane: rng.randint(50, 400) for crane in rng.sample(["sea", "land"], index % 5 // 2)}
    settings |= {
        "objective": OBJECTIVES[index % len(OBJECTIVES)],
        "allowance": (100, 400),
        "buried": rng.choice([0, 0.3]),
        "notice": rng.choice([None, (120, 600)]),
        "weights": rng.choice([(1, 1), (3, 1)]),
        "outages": [Outage(crane, start, start + 200) for crane, start in starts.items()],
    }
    return unseen(index + 1, rng.choice([5, 6, 7, 7]), **settings)[-1]


def _any_mix(count: int) -> Iterator[Figure]:
    results = _search([_mixed(index) for index in range(count)], 2)
    yield proofs("5 to 7 jobs with any mix of rules, 2 s", results, 0.95)
    confirmed = faults = 0
    for result in results:
        other = baselines.solve(result.instance, "milp", time_limit=0.7)
        confirmed += other.status == "optimal" and other.value == result.value
        faults += other.lower_bound > result.value or (
            other.schedule is not None and other.value < result.value
        )
    shown = f"{faults}; it confirms {confirmed} of {count}"
    yield Figure("  values that the MILP refutes in 0.7 s", shown, "none", not faults)
    unproven = [result for result in results if result.status != "optimal"]
    longer = _search([result.instance for result in unproven], 10)
    beaten = sum(long.value < short.value for short, long in zip(unproven, longer, strict=True))
    shown = f"{beaten} of {len(unproven)}; {sum(r.status == 'optimal' for r in longer)} proven then"
    yield Figure("  unproven values that 10 s improve", shown, "none", not beaten)


def _known_shifts() -> Iterator[Figure]:
    folder = _ROOT / "tests/cases/real"
    expected = json.loads((folder / "expected.json").read_text())
    for name in ("shift-1", "shift-2"):
        result = baselines.solve(load_instance(folder / f"{name}.json"), time_limit=5)
        known, shown = expected[name]["best_known"], f"{result.value:.3f} s"
        shown += f", bound {result.lower_bound:.3f} s"
        yield Figure(f"{name}, 5 s", shown, f"≤ {known} s", round(result.value, 3) <= known)


def _at_60_jobs(instances: Sequence[Instance], longer: float) -> Iterator[Figure]:
    results = _search(instances, 5)
    yield certified_gap("vehicle wait, 60 jobs, 5 s", results)
    timely = fmean(baselines.solve(instance, "timely").value for instance in instances)
    mean = fmean(result.value for result in results)
    yield Figure("  against the rule timely", f"{mean:.1f} s; timely {timely:.1f} s")
    # Those with the widest gaps have the most to gain.
    widest = sorted(results, key=lambda result: result.lower_bound / result.value)[:3]
    behind = [r.value / baselines.solve(r.instance, time_limit=longer).value - 1 for r in widest]
    title = f"  above the search in {longer} s, at the three widest gaps"
    shown = f"{fmean(behind):.2%}, at most {max(behind):.2%}"
    yield Figure(title, shown, "≤ 2%", fmean(behind) <= 0.02)


def _against_rules(kind: str, shift: Instance) -> Figure:
    search = baselines.solve(shift, time_limit=10).value
    values = {rule: baselines.solve(shift, rule).value for rule in _RULES}
    best = min(values, key=values.__getitem__)
    title = f"{len(shift.jobs):,} jobs, {kind}, 10 s, and the best rule"
    shown = f"{search:.1f} s; {best} {values[best]:.1f} s"
    return Figure(title, shown, "ahead", search < values[best])


def _growth(few: int, many: int) -> Iterator[Figure]:
    def run(n_jobs: int) -> tuple[float, float]:
        command = [sys.executable, "-c", _GROWING, str(n_jobs)]
        seconds, peak = map(float, subprocess.check_output(command, cwd=_ROOT).split())
        return seconds, peak

    most = 1.5 * many / few
    measures = ("time", "s"), ("peak memory", "MB")
    for (name, unit), small, large in zip(measures, run(few), run(many), strict=True):
        title = f"{name} at {few:,} and {many:,} jobs, same effort a job"
        shown = f"{small:.1f} and {large:.1f} {unit}"
        yield Figure(title, shown, f"≤ {most:.0f} times", large <= most * small)


def _worth(shifts: Sequence[Instance]) -> Iterator[Figure]:
    def mean_wait(**changes: Any) -> float:
        changed = [shift.with_block(**changes) for shift in shifts]
        return fmean(result.value for result in _search(changed, 2))

    usual = mean_wait()
    waits = {
        "one buffer place at the seaside": mean_wait(buffer_places=(1, 0)),
        f"trips that take {1 - _QUICKER:.0%} less time": mean_wait(
            seconds_per_bay=round(_QUICKER * CRANES.seconds_per_bay, 3),
            acceleration_seconds=round(_QUICKER * CRANES.acceleration_seconds, 3),
        ),
    }
    for change, wait in waits.items():
        shown = f"{wait:.1f} s, {1 - wait / usual:.0%} below {usual:.1f} s"
        yield Figure(f"mean wait with {change}", shown)
