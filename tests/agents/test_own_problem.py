import json
import shlex

import pytest

import agents
from agents.curriculum import training_generators
from agents.problem import split
from asc_cli.main import main
from asc_env import Block, Generator, InputError, generate, save_instance

TINY = {"steps": 512, "envs": 4, "checkpoint_steps": 256, "validation_instances": 2, "width": 8}
FLAGS = "--steps 512 " + " ".join(f"--set {key}={TINY[key]}" for key in list(TINY)[1:])
LISTS = [generate(size, size, block=Block(bays=60)) for size in range(3, 8)]


def asc(line):
    with pytest.raises(SystemExit) as caught:
        main(shlex.split(line))
    return caught.value.code


@pytest.mark.parametrize(
    "problem",
    [
        {"block": Block(bays=60), "n_jobs": (4, 6), "buried": 0.5},
        {"block": {"bays": 60}, "n_jobs": [4, 6], "buried": 0.5},
        {"generator": Generator((4, 6), block=Block(bays=60), buried=0.5)},
    ],
)
def test_it_trains_on_the_given_generator_alone(tmp_path, problem):
    agent = agents.train(tmp_path, **TINY, **problem)
    drawn = {(g.block, tuple(g.n_jobs), g.buried) for g in training_generators(agent.settings)}
    assert drawn == {(Block(bays=60), (4, 6), 0.5)}


@pytest.mark.parametrize(
    ("problem", "variant"),
    [
        ({"block": Block(relay="none")}, "relay"),
        ({"block": Block(), "objective": "tardiness"}, "timed"),
        ({"instances": [generate(3, 0, objective="flow_time")] * 2}, "timed"),
        ({"block": {"bays": 20}, "start": "online", "width": 64}, "online"),
    ],
)
def test_the_variant_follows_from_the_problem(tmp_path, problem, variant):
    assert agents.train(tmp_path, **TINY | problem).settings.variant == variant


def test_the_last_lists_are_held_back_and_the_run_needs_no_file_of_the_users(tmp_path):
    def interrupt(steps, total, gap):
        if steps > 256:
            raise KeyboardInterrupt

    paths = [tmp_path / f"{index}.json" for index in range(5)]
    for instance, path in zip(LISTS, paths, strict=True):
        save_instance(instance, path)
    whole = agents.train(tmp_path / "whole", instances=LISTS, **TINY)
    assert split(whole.settings, LISTS) == (LISTS[:4], LISTS[4:])
    held_back = whole.solve(LISTS[4])
    curve = json.loads((tmp_path / "whole/curve.json").read_text())["curve"]
    gap = held_back.value / held_back.lower_bound - 1
    assert min(point["gap"] for point in curve) == pytest.approx(gap)

    with pytest.raises(KeyboardInterrupt):
        agents.train(tmp_path / "cut", instances=paths, progress=interrupt, **TINY)
    for path in paths:
        path.unlink()
    with pytest.raises(InputError, match="trained with instances"):
        agents.train(tmp_path / "cut", resume=True, instances=LISTS[1:])
    assert agents.train(tmp_path / "cut", resume=True).checksum == whole.checksum


@pytest.mark.parametrize(
    "problem",
    [
        "--instances 0.csv 1.csv 2.csv --bays 60",
        "--bays 30 --handshake-capacity 2 --jobs 4,6 --mix 1,0,2,1 --vehicle-seconds 9,20",
    ],
)
@pytest.mark.filterwarnings("ignore:.*holds only the jobs")
def test_the_stored_command_repeats_the_run(tmp_path, monkeypatch, problem):
    monkeypatch.chdir(tmp_path)
    for index in range(3):
        save_instance(LISTS[index], f"{index}.csv")
    assert asc(f"train {problem} --out first {FLAGS}") == 0
    command = json.loads((tmp_path / "first/agent.json").read_text())["command"]
    copies = " ".join(map(str, sorted(tmp_path.glob("first/instances/*.json"))))
    assert asc(command[4:].replace("instances/*.json", copies) + " --out second") == 0
    assert agents.load("first").checksum == agents.load("second").checksum


@pytest.mark.parametrize(
    ("problem", "message"),
    [
        ({"instances": LISTS, "variant": "relay"}, r"instances\[0\]: the variant relay does not"),
        ({"instances": [*LISTS, LISTS[0].with_block(relay="flexible")]}, r"instances\[5\]: "),
        ({"instances": LISTS, "n_jobs": 5}, "n_jobs goes with generated jobs"),
        ({"instances": LISTS[:1]}, "one list cannot be held back too"),
        ({"instances": "jobs.csv"}, "must be a list"),
        ({"block": Block(), "variant": "relay"}, "does not support fixed relay"),
        ({"block": {"bayz": 3}}, "did you mean 'bays'"),
    ],
)
def test_what_does_not_fit_is_refused_before_anything_is_written(tmp_path, problem, message):
    with pytest.raises(InputError, match=message):
        agents.train(tmp_path / "run", **problem)
    assert not list(tmp_path.iterdir())
