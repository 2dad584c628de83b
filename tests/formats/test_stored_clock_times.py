"""A block file, and a result with a time 0 and notes, as first written. Never regenerated."""

import json
from pathlib import Path

from asc_env import Block, Instance, Job, load_instance, load_result

SECOND = Path(__file__).parent / "2"
JOBS = [
    Job(
        2,
        0,
        60,
        120,
        "a",
        after=["b"],
        notes={"from slot": "A3-02-1-1", "to slot": "", "Ship": "Star"},
    ),
    Job(2, 12, 120, id="b", notes={"from slot": "A3-02-1-2", "to slot": "", "Ship": "星"}),
]
START = "2026-03-29T01:58:00+01:00[Europe/Berlin]"
INSTANCE = Instance(JOBS, Block(bays=11, handshake_bay=5), "tardiness", "export", START)


def test_a_block_file_opens_whole():
    assert load_instance(SECOND / "export.csv", block_file=SECOND / "block.json") == INSTANCE


def test_a_result_keeps_its_clock_and_notes():
    stored = json.loads((SECOND / "clock-result.json").read_text("utf-8"))
    result = load_result(SECOND / "clock-result.json")
    assert (result.instance, result.to_dict()) == (INSTANCE, stored)
    assert (stored["format"], stored["instance"]["start"]) == (2, START)
