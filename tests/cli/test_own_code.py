import json
import sys
from pathlib import Path

import pytest

import agents
import baselines
from asc_cli.own_code import import_named

FIRST = 'def act(seen):\n    return seen["action_mask"].argmax()\n'


@pytest.fixture(autouse=True)
def imports(asc, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    monkeypatch.setattr(agents, "__path__", list(agents.__path__))
    yield
    for name in ("beside", "agents.dqn"):
        sys.modules.pop(name, None)


@pytest.mark.parametrize("is_package", [False, True])
def test_a_folders_own_agents_and_baselines_are_found_and_ours_stay(is_package):
    Path("agents").mkdir()
    if is_package:
        Path("agents/__init__.py").touch()
    Path("agents/storage.py").write_text("NAME = 'theirs'")  # we have one too
    Path("agents/policy.py").write_text("from agents.storage import NAME")
    Path("agents/dqn.py").write_text("NAME = 'dqn'")
    Path("baselines.py").write_text("solve = 'their solve'")
    Path("beside.py").write_text("from agents.dqn import NAME")
    assert import_named("agents.policy:NAME", "--policy") == "theirs"
    assert import_named("baselines:solve", "--policy") == "their solve"
    assert import_named("beside:NAME", "--policy") == "dqn"
    assert (sys.modules["agents"], sys.modules["baselines"]) == (agents, baselines)
    assert not hasattr(sys.modules["agents.storage"], "NAME")


def test_they_hide_ours_neither_from_workers_nor_from_the_milp(asc):
    Path("agents").mkdir()
    Path("agents/__init__.py").touch()
    Path("agents/dqn.py").write_text(FIRST)
    Path("baselines.py").write_text(FIRST)
    code, out, err = asc(
        "evaluate one-relayed-job.json --methods milp,ppo --time-limit 60 --workers 2 --json - "
        "--policy agents.dqn:act --policy baselines:act"
    )
    found = {result["method"]: result for result in json.loads(out)["results"]}
    assert (code, err, [*found]) == (0, "", ["milp", "ppo", "agents.dqn:act", "baselines:act"])
    assert found["milp"]["status"] == "optimal"
