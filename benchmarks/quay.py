"""Two quay cranes on one rail: the search against the published optima, with 5 s for each."""

from collections.abc import Iterator
from pathlib import Path

import baselines
from benchmarks.common import Figure, proofs
from benchmarks.quay_instances import read_folder


def measure(folder: Path) -> Iterator[Figure]:
    runs = [(baselines.solve(i, time_limit=5), optimum) for i, optimum in read_folder(folder)]
    equal = sum(result.value == optimum for result, optimum in runs)
    yield Figure("the published optimum", f"{equal} of {len(runs)}", "all", equal == len(runs))
    for result, optimum in runs:
        if result.value != optimum:
            yield Figure(f"  {result.instance.name}", f"{result.value}, published {optimum:g}")
    above = sum(result.lower_bound > optimum for result, optimum in runs)
    yield Figure("bounds above a published optimum", str(above), "none", not above)
    results = [result for result, _ in runs]
    yield proofs("up to 15 tasks", [r for r in results if len(r.instance.jobs) <= 15], 1)
    yield proofs("more tasks", [r for r in results if len(r.instance.jobs) > 15])
