"""Files of format 2 as they were first written. They are never regenerated."""

import json
import shutil
from pathlib import Path

import pytest

from asc_env import Block, Instance, Job, Study, evaluate, load_instance, load_result

SECOND = Path(__file__).parent / "2"
JOBS = (
    Job(0, 8, id="a", pick_seconds=8.125, drop_seconds=1),
    Job(0, 7, 2.5, 60, "b; c", drop_seconds=9),
    Job(10, 10, id="箱", pick_seconds=20, drop_seconds=25),
    Job(2, 0, id="-d", pick_seconds=0, after=("b; c", "箱")),
)
INSTANCE = Instance(JOBS, Block(bays=11, handshake_bay=5, handshake_capacity=1), name="stored")


def test_instances_open_whole():
    assert load_instance(SECOND / "instance.json") == INSTANCE
    direct = INSTANCE.with_block(relay="none", handshake_capacity=None)
    assert load_instance(SECOND / "no-handover.json") == direct


@pytest.mark.parametrize("suffix", [".csv", ".tsv", ".xlsx"])
def test_a_job_table_opens_whole(suffix):
    assert load_instance(SECOND / f"jobs{suffix}").jobs == JOBS


def test_a_result_opens_whole():
    stored = json.loads((SECOND / "result.json").read_text("utf-8"))
    assert (stored["format"], {wait["cause"] for wait in stored["waits"]}) == (
        2,
        {"after", "capacity"},
    )
    assert load_result(SECOND / "result.json").to_dict() == stored


def test_a_study_resumes(tmp_path):
    study = Study(
        folder=shutil.copytree(SECOND / "study", tmp_path / "study"), settings={"seed": 0}
    )
    evaluation = evaluate({"fifo": lambda _: 1 / 0}, [INSTANCE], study=study)
    assert [result.instance for result in evaluation.results] == [INSTANCE]
