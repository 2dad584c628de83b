"""Define the shipped suites, and search for better schedules and bounds for them.

    python -m benchmarks.suites [--seconds 5] [--workers 2] [SUITE ...]

A suite that exists keeps its instances, and only ever gains better answers.
"""

import argparse
import zlib
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import baselines
from asc_env import Block, Generator, Instance, Result, Study, best_known, load_instance
from asc_env.evaluation.executors import open_executor
from asc_env.problems.suites import SUITES, save_suite, suite_entries

FLEXIBLE = Block(relay="flexible")
# Assumed, not measured: 6.5 m bays at 3.25 m/s, and half a minute for trolley, hoist and spreader.
REALISTIC = Block(seconds_per_bay=2, handling_seconds=30, safety_bays=2)
# Published: 1.9 s a bay, 17 s or more for a pick or a drop, and a safety distance of up to 5 bays.
# The capacity, the seconds by tier and by vehicle and the share of buried containers are assumed.
TERMINAL: dict[str, Any] = {
    "block": Block(seconds_per_bay=1.9, handling_seconds=17, safety_bays=5, handshake_capacity=4),
    "tier_seconds": 3,
    "vehicle_seconds": (25, 45),
    "buried": 0.2,
}
LOADS = {
    "light": {"interarrival": 35},
    "busy": {"interarrival": 20},
    "peak": {"interarrival": 20, "vessel_peak": 4},
}
# Published: 200 m/min at 0.25 m/s². The notice that a vehicle gives and the weights are assumed.
CRANES = Block(seconds_per_bay=1.9, acceleration_seconds=13.3, handling_seconds=17, safety_bays=5)
SHIFT_LOADS = {"light": 160, "busy": 130, "peak": 100}  # mean seconds between jobs
SHIFT_BUFFERS = {"unbuffered": (0, 0), "buffered": (3, 0)}


def shift_settings(interarrival: float, **block: Any) -> dict[str, Any]:
    """The generator's settings for a shift with vehicles, in which a vessel's jobs come first."""
    return {
        "block": replace(CRANES, **block),
        "objective": "vehicle_wait",
        "interarrival": interarrival,
        "tier_seconds": TERMINAL["tier_seconds"],
        "vehicle_seconds": TERMINAL["vehicle_seconds"],
        "notice": (120, 600),
        "weights": (3, 1),
    }


def _by_size(sizes: list[int], count: int, suffix: str = "", **settings: Any) -> dict[str, Any]:
    return {f"{n} jobs{suffix}": (count, Generator(n, **settings)) for n in sizes}


def _windows(objective: str) -> dict[str, Any]:
    timed: dict[str, Any] = {"objective": objective, "interarrival": 20}
    if objective == "tardiness":
        timed["allowance"] = (30, 90)
    fixed = _by_size([8, 20, 50], 5, ", fixed", **timed)
    return fixed | _by_size([8, 20, 50], 5, ", flexible", block=FLEXIBLE, **timed)


# Each suite's groups, with how many instances each has and their generator.
GROUPS: dict[str, dict[str, tuple[int, Generator]]] = {
    "paper": _by_size([5, 10, 20, 50, 100, 200], 10),
    "peaks": _by_size([20, 50, 100], 10, mix=(4, 4, 1, 1)),
    "realistic": _by_size([20, 50, 100], 10, block=REALISTIC),
    "terminal": _by_size([20, 50, 100, 200], 10, **TERMINAL),
    "large": _by_size([1000], 5),
    "relay": _by_size([20, 50, 100], 10, block=FLEXIBLE),
    "flow-time": _windows("flow_time"),
    "tardiness": _windows("tardiness"),
    "online": {
        load: (40, Generator(60, objective="flow_time", **arrivals))
        for load, arrivals in LOADS.items()
    },
    "shifts": {
        f"{load}, {kind}": (5, Generator(60, **shift_settings(gap, buffer_places=places)))
        for load, gap in SHIFT_LOADS.items()
        for kind, places in SHIFT_BUFFERS.items()
    },
}


def _generate(suite: str) -> Iterator[tuple[str, Instance]]:
    if suite == "paper":
        yield "paper-10", load_instance(Path(__file__).parents[1] / "tests/cases/paper-10.json")
    for group, (count, generator) in GROUPS[suite].items():
        stem = group.replace(" jobs", "").replace(", ", "-")
        for index in range(count):
            name = f"{'generated' if suite == 'paper' else suite}-{stem}-{index}"
            yield group, generator.instance(zlib.crc32(name.encode()), name)


def _improve(known: Result, seconds: float, seed: int) -> dict[str, Any]:
    if known.status == "optimal":
        return known.to_dict()
    found = baselines.solve(known.instance, time_limit=seconds, seed=seed, start=known.schedule)
    bound = max(found.lower_bound, known.lower_bound)
    return Result("search", known.instance, found.schedule, bound).to_dict()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suites", nargs="*", default=SUITES)
    parser.add_argument("--seconds", type=float, default=5)
    parser.add_argument("--workers", type=int, default=1)
    parser.add_argument("--seed", type=int, default=1)  # not 0, which evaluations use
    options = parser.parse_args()
    for suite in options.suites:
        try:
            groups, known = [entry.group for entry in suite_entries(suite)], best_known(suite)
        except FileNotFoundError:
            members = list(_generate(suite))
            groups = [group for group, _ in members]
            known = [Result("search", instance, None) for _, instance in members]
        tasks = {
            r.instance.name: partial(_improve, r, options.seconds, options.seed) for r in known
        }
        with open_executor(options.workers) as executor:
            results = [Result.from_dict(data) for data in Study(executor).run(tasks).values()]
        save_suite(suite, groups, results)
        print(f"{suite}: {sum(r.status == 'optimal' for r in results)} of {len(results)} proven")


if __name__ == "__main__":
    main()
