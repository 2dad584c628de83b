"""Files as a release wrote them. They are never regenerated: a new format gets a new folder."""

import json
import shutil
from pathlib import Path

import pytest
from support import CASES

import agents
from asc_cli.main import main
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


@pytest.fixture
def resume(tmp_path, capsys):
    """Runs a command on a copy of the study that it stored. Returns its code, output and errors."""

    def run(command, *flags):
        study = tmp_path / command
        if not study.exists():
            shutil.copytree(FIRST / f"{command}-study", study)
        file = CASES / "one-relayed-job.json"
        with pytest.raises(SystemExit) as caught:
            main([command, str(file), "--study", str(study), "--json", "-", *flags])
        return caught.value.code, *capsys.readouterr()

    return run


def stored_seconds(folder):
    return {json.loads(path.read_text())["value"]["seconds"] for path in folder.glob("task-*")}


def test_the_commands_studies_resume_with_a_notice(resume):
    code, out, err = resume("evaluate")
    assert (code, err.count("notice: "), "results of asc-env 0.1.0" in err) == (0, 1, True)
    seconds = {result["seconds"] for result in json.loads(out)["results"]}
    assert seconds >= stored_seconds(FIRST / "evaluate-study")
    code, out, err = resume("sweep")
    assert (code, err.count("notice: "), "results of asc-env 0.1.0" in err) == (0, 1, True)
    assert {json.loads(out)["result"]["seconds"]} == stored_seconds(FIRST / "sweep-study")


@pytest.mark.parametrize(
    "line",
    ["evaluate --seed 1", "evaluate --methods ga", "evaluate --bays 45", "sweep --set effort=5"],
)
def test_other_settings_are_still_refused(resume, line):
    code, _, err = resume(*line.split())
    assert (code, "other settings" in err, "notice" in err) == (2, True, False)


def test_a_study_resumes_although_it_knows_fewer_methods_and_settings(resume, tmp_path):
    path = shutil.copytree(FIRST / "evaluate-study", tmp_path / "evaluate") / "study.json"
    study = json.loads(path.read_text())
    settings = study["settings"]
    study["settings"] = {"ga": settings["ga"], "instances": settings["instances"]}
    del settings["ga"][0]["seed"]
    path.write_text(json.dumps(study))
    assert resume("evaluate", "--methods", "ga", "--seed", "1")[0] == 2
    assert resume("evaluate", "--methods", "ga,fifo")[0] == 0
    assert json.loads(path.read_text())["settings"].keys() == {"ga", "fifo", "instances"}


def test_weights_solve_and_a_checkpoint_resumes(tmp_path):
    run = shutil.copytree(FIRST / "run", tmp_path / "run")
    assert agents.load(run).solve(generate(5, 0)).details["invalid_actions"] == 0
    settings = agents.train(run, resume=True).settings
    assert (settings.optimizer, settings.bfloat16, settings.epochs) == ("adam", False, 2)
    curve = json.loads((run / "curve.json").read_text())["curve"]
    assert [point["steps"] for point in curve] == [256, 512]
