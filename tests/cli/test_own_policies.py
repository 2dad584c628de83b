import json
import shutil
import sys
import zipfile
from pathlib import Path

import gymnasium
import pytest
from sb3_contrib import MaskablePPO
from stable_baselines3 import A2C, DQN

import agents
import asc_env

RULES = """
def first(seen):
    return seen["action_mask"].argmax()

def farthest(seen):
    assert len(seen["jobs"]) in (12, 128)
    return (seen["action_mask"] * (2 + seen["actions"][:, 2])).argmax()
"""
FILES = "paper-10.json one-relayed-job.json --methods nearest"


@pytest.fixture(autouse=True)
def rules(asc, monkeypatch):
    Path("my_rules.py").write_text(RULES)
    monkeypatch.setattr(sys, "path", list(sys.path))
    yield
    sys.modules.pop("my_rules", None)


def saved(name, algorithm=MaskablePPO, seed=0, **options):
    more = {"buffer_size": 8} if algorithm is DQN else {}
    env = gymnasium.make("TwinASC-v0", **{"n_jobs": 12} | options)
    model = algorithm("MultiInputPolicy", env, seed=seed, **more)
    model.save(name)
    return model


def values(out):
    return {(r["method"], r["instance"]["name"]): r["value"] for r in json.loads(out)["results"]}


def test_saved_models_of_any_algorithm_play_as_they_did(asc):
    models = {
        "a.zip": saved("a"),
        "b.zip": saved("b", A2C, observation="raw"),
        "c": saved("c", DQN),
    }
    flags = " ".join(f"--sb3-model {name}" for name in models)
    code, out, _ = asc(f"evaluate {FILES} {flags} --json -")
    instance = asc_env.load_instance("paper-10.json")
    assert code == 0
    for name, model in models.items():
        assert values(out)[name, instance.name] == asc_env.rollout(instance, model).value


def test_workers_and_studies_take_them_and_notice_a_change(asc):
    saved("a")
    line = f"evaluate {FILES} --sb3-model a.zip --policy my_rules:first --json -"
    alone = asc(line)[1]
    code, shared, _ = asc(f"{line} --workers 2 --study s")
    assert (code, values(shared)) == (0, values(alone))
    assert asc(f"{line} --study s")[1] == shared
    saved("a", seed=1)
    Path("my_rules.py").write_text(RULES + "# changed")
    assert "other settings (my_rules:first, a.zip)" in asc(f"{line} --study s")[2]


def test_what_is_too_large_is_listed(asc):
    saved("small", n_jobs=4)
    code, out, err = asc(f"evaluate {FILES} --sb3-model small.zip")
    assert code == 0
    assert "left out by small.zip: paper-10\n" in out
    assert "left out 1 of 2 instances: there is room for only 4 jobs" in err


def test_a_function_gets_its_observation_and_online_its_environment(asc):
    flags = "--policy mine=my_rules:farthest --policy-observation raw --policy-jobs 12"
    assert asc(f"evaluate {FILES} {flags}")[0] == 0
    online = "--policy-env TwinASC-Online-v0 --objective flow_time"
    code, out, _ = asc(f"evaluate {FILES} {flags} {online} --json -")
    assert (code, json.loads(out)["results"][1]["details"]["online"]) == (0, True)


def test_a_policy_can_be_shown_the_pilots_that_mind_a_capacity(asc):
    Path("my_rules.py").write_text("import agents\nact = agents.load('flow-time').__call__")
    block = asc_env.Block(handshake_capacity=1)
    full = asc_env.generate(30, 1, block=block, objective="flow_time", interarrival=20)
    asc_env.save_instance(full, "full.json")
    line = "evaluate full.json --methods ppo --policy own=my_rules:act --json -"
    for flag, is_alike in (("", False), ("--policy-minds-capacity", True)):
        ours, own = values(asc(f"{line} --policy-env TwinASC-Timed-v0 {flag}")[1]).values()
        assert (own == ours) == is_alike


def test_seeds_are_pooled_tested_and_exported(asc):
    for seed in (1, 2):
        saved(f"m{seed}", seed=seed)
        shutil.copytree(agents.agent.SHIPPED / "fixed", f"runs/seed-{seed}")
    code, out, _ = asc(
        f"evaluate {FILES},ppo --agent runs --sb3-model m=m1.zip --sb3-model m=m2.zip --against m "
        "--long --markdown t.md --latex t.tex --size-plot s.png --time-plot t.svg"
    )
    assert code == 0
    assert "m minus each other method" in out
    assert "wrote t.md, t.tex, s.png, t.svg" in out
    assert not Path("results").exists()
    for text in (out, Path("t.md").read_text(), Path("t.tex").read_text()):
        assert text.count("ppo (2 seeds)") == text.count("m (2 seeds)") == 2


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--agent a.zip --methods ppo", "--sb3-model"),
        ("--policy my_rules.py:first", "takes module:function"),
        ("--policy my_rules:second", "no attribute 'second'"),
        ("--policy nowhere:act", "No module named 'nowhere'"),
        ("--policy my_rules:__name__", "must be a function"),
        ("--policy nearest=my_rules:first", "another name"),
        ("--policy my_rules:first --policy my_rules:first", "given twice"),
        ("--policy my_rules:first --relay flexible --policy-env TwinASC-v0", "does not support"),
        ("--policy-jobs 5", "need --policy"),
        ("--sb3-model missing.zip", "cannot read missing.zip"),
        ("--sb3-model paper-10.csv", "is not a model"),
        ("--sb3-model a.zip", "cannot load a.zip"),
        ("--sb3-model moves", "--agent"),
        ("--against fifo", "--against"),
        ("--size-plot a.gif", ".png"),
    ],
)
def test_mistakes_are_named(asc, flags, message):
    with zipfile.ZipFile("a.zip", "w") as archive:
        archive.writestr("notes.txt", "no model")
    code, _, err = asc(f"evaluate {FILES} {flags}")
    assert code == 2
    assert message in err
    assert "Traceback" not in err


def test_the_help_says_that_loading_runs_code(asc):
    assert "runs the file's code" in " ".join(asc("evaluate --help")[1].replace("│", "").split())


def test_masked_actions_are_pointed_out(asc, tmp_path):
    (tmp_path / "stubborn.py").write_text("def act(observation):\n    return 0\n")
    (tmp_path / "a.csv").write_text("origin,destination\n0,5\n0,6\n0,7\n")
    out = asc("evaluate a.csv --methods fifo --policy mine=stubborn:act")[1]
    assert "mine chose 2 masked actions" in out
