"""Users' own figures of a result. They are computed here, so that no worker needs their code."""

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any

from asc_env.errors import InputError, quote, warn
from asc_env.model.result import Result

Metric = Callable[[Result], float]


def valid_metrics(metrics: Any, taken: Collection[str]) -> dict[str, Metric]:
    if not isinstance(metrics, Mapping) or not all(
        isinstance(name, str) and name.strip() and callable(metric)
        for name, metric in metrics.items()
    ):
        raise InputError(f"metrics must map names to functions of a result, not {quote(metrics)}")
    if clashes := [name for name in metrics if name in taken]:
        raise InputError(f"{quote(clashes[0])} is a column already: give the metric another name")
    return dict(metrics)


def measure(name: str, metric: Metric, runs: Sequence[tuple[str, Result]]) -> list[float | None]:
    """The metric of each run, which is a title and a result. Where it fails, a warning says so."""
    values: list[float | None] = []
    faults = []
    for title, result in runs:
        try:
            answer = metric(result)
            value, fault = _number(answer), f"gave {quote(answer)}"
        except Exception as error:  # a slip in a metric must not cost a long evaluation
            value, fault = None, f"raised {type(error).__name__}: {error}"
        values.append(value)
        if value is None:
            faults.append(f"for {title} it {fault}")
    if faults:
        count = f"{len(faults)} of {len(runs)} runs"
        warn(f"the metric {quote(name)} has no number in {count}: {faults[0]}")
    return values


def _number(answer: Any) -> float | None:
    if isinstance(answer, str | bytes) or getattr(answer, "ndim", 0) > 0:
        return None
    try:
        return float(answer) if math.isfinite(answer) else None
    except (TypeError, ValueError, OverflowError):
        return None
