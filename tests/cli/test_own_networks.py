"""--network, with the networks in a folder that has the name of our package `agents`."""

import json
import pickle
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import agents
import asc_env
from asc_cli.own_agents import load_agent
from asc_cli.solvers import Solver

NETWORKS = """
from torch import nn

class Small(nn.Module):
    width = 2

    def __init__(self, space):
        super().__init__()
        self.layer = nn.Linear(space["actions"].shape[-1], self.width)

    def forward(self, seen):
        scores = self.layer(seen["actions"])
        return scores[..., 0], scores[..., 1].mean(dim=1)

class Wide(Small):
    width = 3
"""
SMALL, WIDE = "agents.network:Small", "agents.network:Wide"
LINE = "evaluate paper-10.json --methods ppo --json -"


@pytest.fixture(scope="module")
def trained(tmp_path_factory):
    folder, code = tmp_path_factory.mktemp("runs"), {"__name__": "agents.network"}
    exec(NETWORKS, code)
    quick = {"steps": 256, "envs": 2, "validation_instances": 2}
    found = {name: code[name.title()] for name in ("small", "wide")}
    return folder, {n: agents.train(folder / n, network=c, **quick) for n, c in found.items()}


@pytest.fixture
def values(asc, trained, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    monkeypatch.setattr(agents, "__path__", list(agents.__path__))
    shutil.copytree(trained[0], ".", dirs_exist_ok=True)
    Path("agents").mkdir()
    Path("agents/__init__.py").touch()
    Path("agents/network.py").write_text(NETWORKS)
    instance = asc_env.load_instance("paper-10.json")
    return {name: agent.solve(instance).value for name, agent in trained[1].items()}


def test_each_agent_gets_the_network_that_it_was_trained_with(asc, values):
    flags = f"--agent small --agent wide --agent ours=fixed --network {WIDE} --network {SMALL}"
    code, out, err = asc(f"{LINE} {flags}")
    ours = agents.load().solve(asc_env.load_instance("paper-10.json")).value
    assert (code, err) == (0, "")
    assert {r["method"]: r["value"] for r in json.loads(out)["results"]} == values | {"ours": ours}


def test_solve_and_sweep_take_it_too(asc, values):
    out = asc(f"solve paper-10.json --agent small --network {SMALL} --json -")[1]
    assert json.loads(out)["value"] == values["small"]
    assert asc(f"sweep one-way.json --agent small --network {SMALL} --json -")[0] == 0


def test_a_worker_needs_the_module_but_not_the_run(values):
    solver = Solver("ppo", agent=load_agent(Path("small"), [SMALL]))
    task = pickle.dumps((solver, asc_env.load_instance("paper-10.json")))
    shutil.rmtree("small")
    worker = "import pickle, sys; s, i = pickle.load(sys.stdin.buffer); print(s(i).value)"
    out = subprocess.check_output([sys.executable, "-P", "-c", worker], input=task)
    assert float(out) == values["small"]


def test_a_study_notices_another_source(asc, values):
    line = f"{LINE} --agent small --network {SMALL} --study s"
    assert asc(line) == asc(line)
    Path("agents/network.py").write_text(NETWORKS + "# changed")
    assert "other settings (ppo)" in asc(line)[2]


@pytest.mark.parametrize(
    ("line", "code", "message"),
    [
        (f"{LINE} --agent small", 2, "--network"),
        (f"{LINE} --agent small --network {WIDE}", 2, "the weights do not fit"),
        (f"{LINE} --agent small --network network.py", 2, "--network takes module:Class"),
        (f"{LINE} --agent fixed --network {SMALL}", 0, f"--network {SMALL} is not used"),
        (f"solve one-way.json --network {SMALL}", 0, f"--network {SMALL} is not used"),
    ],
)
def test_mistakes_are_named(asc, values, line, code, message):
    found, _, err = asc(line)
    assert (found, message in err) == (code, True)
