"""The frozen suites, each instance with its best known schedule and bound."""

import gzip
import json
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from asc_env.errors import require_choice
from asc_env.files.atomic import write_atomically
from asc_env.model.instance import Instance
from asc_env.model.result import Result

FORMAT = 1
SUITES = (
    "paper",
    "peaks",
    "realistic",
    "large",
    "relay",
    "flow-time",
    "tardiness",
    "online",
    "terminal",
    "shifts",
)
ONLINE_SUITES = ("online",)  # meant for methods that learn of each job at its release
_FOLDER = Path(__file__).parent / "data"


class Entry(NamedTuple):
    """An instance, the group that it is averaged in, and what is known of its optimum."""

    instance: Instance
    group: str
    lower_bound: float = 0
    best_value: float | None = None


def load_suite(name: str) -> list[Instance]:
    """The instances of a suite, which is a fixed set for comparing methods.

    Args:
        name: "paper", "peaks", "realistic", "large", "relay", "flow-time", "tardiness", "online",
            "terminal" or "shifts".

    Raises:
        InputError: If there is no such suite.

    Example:
        >>> len(asc_env.load_suite("paper"))
        61
    """
    return [entry.instance for entry in suite_entries(name)]


def best_known(name: str) -> list[Result]:
    """The best known schedule and lower bound for each instance of the suite called `name`.

    They are in the same order as the instances of `load_suite`.

    Raises:
        InputError: If there is no such suite.
    """
    return [Result.from_dict(row) for row in _rows(name)]


def suite_entries(name: str) -> list[Entry]:
    return [
        Entry(Instance.from_dict(row["instance"]), row["group"], row["lower_bound"], row["value"])
        for row in _rows(name)
    ]


def save_suite(name: str, groups: Sequence[str], results: Sequence[Result]) -> None:
    kept = ("format", "method", "status", "value", "lower_bound", "instance", "subtasks")
    rows = [
        {"group": group} | {key: data[key] for key in kept}
        for group, data in zip(groups, map(Result.to_dict, results), strict=True)
    ]
    text = json.dumps({"format": FORMAT, "results": rows}, separators=(",", ":"))
    write_atomically(_FOLDER / f"{name}.json.gz", gzip.compress(text.encode(), mtime=0))
    _rows.cache_clear()


@cache
def _rows(name: str) -> list[dict[str, Any]]:
    require_choice("suite", name, SUITES)
    return json.loads(gzip.decompress((_FOLDER / f"{name}.json.gz").read_bytes()))["results"]
