import json
import sys
from pathlib import Path

import pytest

import agents
import baselines
from asc_cli.own_code import import_named
from asc_env import InputWarning

FIRST = 'def act(seen):\n    return seen["action_mask"].argmax()\n'
HIDDEN = (
    "notice: asc-env's own package baselines hides your baselines.py, so an import in your code "
    "gets ours. To import yours, rename baselines.py to my_baselines.py\n"
)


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
    names = ("agents.policy:NAME", "baselines:solve", "beside:NAME")
    with pytest.warns(InputWarning, match="hides your"):
        found = [import_named(name, "--policy") for name in names]
    assert found == ["theirs", "their solve", "dqn"]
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
    assert (code, err, [*found]) == (0, HIDDEN, ["milp", "ppo", "agents.dqn:act", "baselines:act"])
    assert found["milp"]["status"] == "optimal"


@pytest.mark.parametrize("code", ["from baselines import act", "def act(_):\n    import baselines"])
def test_a_module_that_ours_hides_is_pointed_out(asc, code):
    Path("baselines.py").write_text(FIRST)
    Path("agents").mkdir()  # of saved runs, so nothing in it is hidden
    Path("beside.py").write_text(code)
    err = asc("evaluate one-way.json --methods fifo --policy beside:act")[2]
    assert (err.startswith(HIDDEN), err.count("hides")) == (True, 1)


def test_a_metric_is_in_every_form_and_a_study_can_be_resumed_with_one(asc):
    Path("beside.py").write_text("def odd(result):\n    return 1234.5\nhalf = lambda _: 0.5")
    line = "evaluate one-way.json --methods fifo --study s"
    assert asc(line)[0] == 0
    line += " --metric metres=beside:odd --metric beside:half"
    assert "Mean metres | 5 jobs fifo | 1234.5" in " ".join(asc(line)[1].split())
    out = asc(f"{line} --long --markdown t.md --json r.json --workers 2")[1]
    assert "1234.5 0.5" in " ".join(out.split())
    assert "| 1234.5 | 0.5 |" in Path("t.md").read_text()
    assert json.loads(Path("r.json").read_text())["metrics"] == {"metres": [1234.5], "half": [0.5]}


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("math", "--metric takes module:function"),
        ("math:pi", "is not a function"),
        ("a=math:sin --metric a=math:cos", "two metrics are named a"),
        ("value=math:sin", "is a column already"),
    ],
)
def test_a_wrong_metric_is_named(asc, flags, message):
    code, _, err = asc(f"evaluate one-way.json --methods fifo --metric {flags}")
    assert (code, message in err) == (2, True)
