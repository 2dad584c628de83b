"""Files of format 3 as they were first written. They are never regenerated."""

import json
from dataclasses import replace
from pathlib import Path

import pytest

import baselines
from asc_env import (
    Block,
    Instance,
    Job,
    Outage,
    Progress,
    Stop,
    Subtask,
    instance_at,
    load_instance,
    load_result,
)
from asc_env.model.subtask import Waypoint

THIRD = Path(__file__).parent / "3"
INSTANCE = Instance(
    [
        Job(0, 8, id="a", weight=5),
        Job(3, 0, 2.5, id="b", collect=90.25),
        Job(9, 12, 40, id="c", collect=60, weight=2),
    ],
    Block(bays=11, handshake_bay=5, acceleration_seconds=2.5, buffer_places=(1, 0)),
    "vehicle_wait",
    "stored",
    outages=[Outage("land", 200, 260)],
)
PROGRESS = Progress(
    15,
    subtasks=[Subtask("a", "sea", 0, 5, 0, 10.5)],
    stops=[Stop("land", 10, 15, 70)],
    waypoints=[Waypoint("land", 10, 6)],
    planned=[Subtask("b", "sea", 3, 0, 18, 26.5)],
)
IN_MID_SHIFT = replace(INSTANCE, progress=PROGRESS)


@pytest.mark.parametrize(("prefix", "instance"), [("", INSTANCE), ("mid-shift-", IN_MID_SHIFT)])
def test_an_instance_and_its_result_open_whole(prefix, instance):
    assert load_instance(THIRD / f"{prefix}instance.json") == instance
    stored = json.loads((THIRD / f"{prefix}result.json").read_text())
    result = load_result(THIRD / f"{prefix}result.json")
    assert (stored["format"], result.instance) == (3, instance)
    assert [side["side"] for side in stored["vehicles"]] == ["sea", "land"]
    assert result.to_dict() == stored


def test_a_stored_plan_is_planned_again():
    old = load_result(THIRD / "mid-shift-result.json")
    new = baselines.solve(instance_at(old, 30, stopped={"land": 30}), "fifo")
    assert new.instance.progress.stops == (Stop("land", 10, 15, 30),)
    assert new.value < old.value
