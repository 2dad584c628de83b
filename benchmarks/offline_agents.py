"""The offline agents against 2 s of the search, and those of 0.2.0, on 20 unseen lists each."""

import tempfile
from collections.abc import Iterator
from statistics import fmean
from typing import Any

import baselines
from asc_env import Block, save_instance
from benchmarks import released
from benchmarks.common import Figure, unseen
from benchmarks.suites import CRANES, shift_settings

_COUNT = 20
_FLOW_TIME: dict[str, Any] = {"objective": "flow_time", "interarrival": 20}
_TARDINESS = _FLOW_TIME | {"objective": "tardiness", "allowance": (30, 90)}
_ONE, _TWO = ({"block": Block(handshake_capacity=places)} for places in (1, 2))
# The agent, the number of jobs and the generator's settings.
_LISTS: dict[str, tuple[str, int, dict[str, Any]]] = {
    "makespan, one place": ("fixed", 50, _ONE),
    "makespan, two places": ("fixed", 50, _TWO),
    "makespan, real cranes": ("fixed", 50, {"block": CRANES}),
    "flow time": ("flow-time", 60, _FLOW_TIME),
    "flow time, one place": ("flow-time", 60, _FLOW_TIME | _ONE),
    "flow time, two places": ("flow-time", 60, _FLOW_TIME | _TWO),
    "tardiness": ("tardiness", 60, _TARDINESS),
    "vehicle wait, real cranes": ("flow-time", 60, shift_settings(130)),
}
_SOLVE = """
import agents, asc_env
for index in range({count}):
    print(agents.load("{name}").solve(asc_env.load_instance(f"{folder}/{{index}}.json")).value)
"""


def measure() -> Iterator[Figure]:
    for title, (name, n_jobs, settings) in _LISTS.items():
        lists = unseen(_COUNT, n_jobs, **settings)
        search = fmean(baselines.solve(each, time_limit=2).value for each in lists)
        with tempfile.TemporaryDirectory() as folder:
            for index, each in enumerate(lists):
                save_instance(each, f"{folder}/{index}.json")
            code = _SOLVE.format(count=_COUNT, name=name, folder=folder)
            versions = [False] if lists[0].to_dict()["format"] > 2 else [False, True]
            now, *before = (
                100 * (fmean(released.run(code, released=old, version="0.2.0")) / search - 1)
                for old in versions
            )
        if not before:
            yield Figure(title, f"{now:.1f} %")
            continue
        share = 1 if title == "flow time" else 0.5
        shown = f"{now:.1f} %, and {before[0]:.1f} % in 0.2.0"
        yield Figure(title, shown, f"≤ {share} of that", now <= share * before[0])
