"""Files as a release wrote them. They are never regenerated: a new format gets a new folder."""

import json
import shutil
from pathlib import Path

import agents
from asc_env import Block, Instance, Job, Study, evaluate, generate, load_instance, load_result

FIRST = Path(__file__).parent / "1"
INSTANCE = Instance(
    [Job(0, 30, id="a"), Job(21, 4, release=2.5, due=60, id="b")],
    Block(bays=35, handshake_bay=18, seconds_per_bay=1.5, safety_bays=2, start_bays=(3, 30)),
    "flow_time",
    "stored",
)


def test_an_instance_opens_whole():
    assert load_instance(FIRST / "instance.json") == INSTANCE


def test_a_result_opens_whole():
    stored = json.loads((FIRST / "result.json").read_text())
    assert stored["waypoints"]
    assert load_result(FIRST / "result.json").to_dict() == stored


def test_a_study_resumes(tmp_path):
    study = Study(folder=shutil.copytree(FIRST / "study", tmp_path / "study"), settings={"seed": 0})
    evaluation = evaluate({"fifo": lambda _: 1 / 0}, [INSTANCE], study=study)
    assert [result.instance for result in evaluation.results] == [INSTANCE]


def test_weights_solve_and_a_checkpoint_resumes(tmp_path):
    run = shutil.copytree(FIRST / "run", tmp_path / "run")
    assert agents.load(run).solve(generate(5, 0)).details["invalid_actions"] == 0
    agents.train(run, resume=True)
    curve = json.loads((run / "curve.json").read_text())["curve"]
    assert [point["steps"] for point in curve] == [256, 512]
