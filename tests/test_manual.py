"""The examples, and the code in the README and the docs, run as they are printed."""

import re
import runpy
import shlex
import sys
from pathlib import Path

import gymnasium
import pytest
from support import ENV_IDS

import asc_env
from asc_cli.main import main

ROOT = Path(__file__).parents[1]


def run_example(name, monkeypatch, capsys, *arguments):
    monkeypatch.setattr(sys, "argv", [name, *arguments])
    runpy.run_path(str(ROOT / "examples" / name), run_name="__main__")
    return capsys.readouterr().out


def makespans(text):
    return [float(number) for number in re.findall(r"makespan ([\d.]+) s", text)]


def test_stock_algorithms_train(monkeypatch, capsys):
    found = makespans(run_example("stock_ppo.py", monkeypatch, capsys, "512"))
    assert [100 < makespan < 600 for makespan in found] == [True, True]


def test_the_torch_loop_learns(monkeypatch, capsys):
    found = makespans(run_example("torch_loop.py", monkeypatch, capsys, "21"))
    assert found[-1] < 0.85 * found[0]


def test_an_own_policy_and_rule_are_scored(monkeypatch, capsys):
    out = run_example("own_policy.py", monkeypatch, capsys)
    policy, rule = map(float, re.findall(r"50 jobs\D+([\d.]+)", out))
    assert 0 <= policy < rule


def test_the_control_loop_carries_every_job(monkeypatch, capsys):
    carried = re.findall(r"carries (\S+)", run_example("control_loop.py", monkeypatch, capsys))
    assert sorted(carried) == ["AGV-17", "AGV-17", "truck-3", "truck-3", "truck-4"]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)


def test_the_readme_runs(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    lines = [line for block in blocks("README.md", "sh") for line in block.splitlines()]
    quick = [line for line in lines if re.match("asc (generate|solve|check|plot|sweep)", line)]
    assert len(quick) >= 3
    for line in quick:
        with pytest.raises(SystemExit, match=r"^0$"):
            main(shlex.split(line, comments=True)[1:])
    capsys.readouterr()
    exec("\n".join(blocks("README.md", "python")), {})
    assert "optimal" in capsys.readouterr().out


@pytest.mark.parametrize("env_id", ENV_IDS)
def test_every_feature_is_documented(env_id):
    env, page = gymnasium.make(env_id).unwrapped, (ROOT / "docs/environments.md").read_text()
    assert [
        name for name in env.action_features + env.crane_features if f"`{name}`" not in page
    ] == []


def test_every_public_name_exists_and_is_documented():
    manual = "".join(page.read_text() for page in [ROOT / "README.md", *ROOT.glob("docs/*.md")])
    for package in map(__import__, ("asc_env", "agents", "baselines")):
        for name in package.__all__:
            assert hasattr(package, name)
            assert re.search(rf"[`.]{name}\b", manual), name
    assert not hasattr(asc_env, "no_such_name")
