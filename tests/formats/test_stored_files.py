"""Files as a release wrote them. They are never regenerated: a new format gets a new folder."""

import json
import shutil
from pathlib import Path

import pytest
from own_networks import PerAction, impatient
from support import CASES

import agents
from asc_cli.main import main
from asc_env import (
    Block,
    Instance,
    Job,
    Study,
    evaluate,
    generate,
    load_instance,
    load_result,
    save_result,
)

FIRST, SECOND = (Path(__file__).parent / name for name in "12")
STUDIED = {FIRST: CASES / "one-relayed-job.json", SECOND: SECOND / "instance.json"}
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


@pytest.mark.parametrize("folder", [FIRST, SECOND])
def test_an_old_result_is_not_passed_off_as_this_versions(folder, tmp_path):
    save_result(load_result(folder / "result.json"), tmp_path / "again.json")
    assert load_result(tmp_path / "again.json").version is None


def test_a_study_resumes(tmp_path):
    study = Study(folder=shutil.copytree(FIRST / "study", tmp_path / "study"), settings={"seed": 0})
    evaluation = evaluate({"fifo": lambda _: 1 / 0}, [INSTANCE], study=study)
    assert [result.instance for result in evaluation.results] == [INSTANCE]


@pytest.fixture
def resume(tmp_path, capsys):
    """Runs a command on a copy of the study that it stored. Returns its code, output and errors."""

    def run(command, *flags, stored=FIRST):
        study = tmp_path / command
        if not study.exists():
            shutil.copytree(stored / f"{command}-study", study)
        with pytest.raises(SystemExit) as caught:
            main([command, str(STUDIED[stored]), "--study", str(study), "--json", "-", *flags])
        return caught.value.code, *capsys.readouterr()

    return run


def stored_seconds(folder):
    values = (json.loads(path.read_text())["value"] for path in folder.glob("task-*"))
    return {value["seconds"] for value in values if value}


@pytest.mark.parametrize(("stored", "version"), [(FIRST, "0.1.0"), (SECOND, "0.2.0")])
def test_the_commands_studies_resume_with_a_notice(resume, stored, version):
    code, out, err = resume("evaluate", stored=stored)
    assert (code, err.count("notice: "), f"results of asc-env {version}" in err) == (0, 1, True)
    seconds = {result["seconds"] for result in json.loads(out)["results"]}
    assert seconds >= stored_seconds(stored / "evaluate-study")
    code, out, err = resume("sweep", stored=stored)
    assert (code, err.count("notice: "), f"results of asc-env {version}" in err) == (0, 1, True)
    assert json.loads(out)["result"]["seconds"] in stored_seconds(stored / "sweep-study")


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


@pytest.mark.parametrize(("name", "optimizer"), [("run", "muon"), ("online-run", "adam")])
def test_runs_of_format_2_solve_and_resume(tmp_path, name, optimizer):
    run = shutil.copytree(SECOND / name, tmp_path / "run")
    instance = generate(5, 0, objective=agents.load(run).settings.objective)
    assert agents.load(run).solve(instance).details["invalid_actions"] == 0
    assert agents.train(run, resume=True).settings.optimizer == optimizer
    curve = json.loads((run / "curve.json").read_text())["curve"]
    assert curve[0] == json.loads((SECOND / name / "curve.json").read_text())["curve"][0]
    assert curve[-1]["steps"] == 512


def test_a_run_of_format_3_solves_and_resumes_with_its_own_code(tmp_path):
    run = shutil.copytree(FIRST.with_name("3") / "run", tmp_path / "run")
    assert agents.load(run, network=PerAction).solve(generate(9, 0)).details["invalid_actions"] == 0
    settings = agents.train(run, resume=True, network=PerAction, reward=impatient).settings
    assert (settings.observation, settings.clip_range) == ("raw", 0.1)
    curve = json.loads((run / "curve.json").read_text())["curve"]
    assert [point["steps"] for point in curve] == [128, 256]
