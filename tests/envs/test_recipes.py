"""The recipes learn, and since they raise on a masked action, they do so under the mask."""

import re
import runpy
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import gymnasium
import pytest
import torch
from gymnasium.wrappers import FlattenObservation
from support import ENV_IDS

import asc_env

EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.fixture
def run(monkeypatch):
    def run(name, *arguments):
        monkeypatch.setattr(sys, "argv", [name, *arguments])
        return runpy.run_path(str(EXAMPLES / name), run_name="__main__")

    threads = torch.get_num_threads()
    yield run
    torch.set_num_threads(threads)


def assert_it_learnt(text):
    first, *_, last = map(float, re.findall(r"makespan ([\d.]+) s", text))
    assert last < 0.92 * first


@pytest.mark.parametrize("observation", ["features", "raw"])
@pytest.mark.parametrize("env_id", ENV_IDS)
def test_the_mask_is_where_the_page_says(env_id, observation):
    env = FlattenObservation(gymnasium.make(env_id, n_jobs=(3, 9), observation=observation))
    (vector, info), count = env.reset(seed=0), env.action_space.n
    mask = vector[:count] if observation == "raw" else vector[-count:]
    assert (vector.dtype, mask.tolist()) == ("float32", info["action_mask"].tolist())


@pytest.mark.parametrize(("name", "work"), [("flat_cleanrl.py", "11"), ("frame_stack.py", "4096")])
def test_a_flat_policy_learns(run, capsys, name, work):
    run(name, work)
    assert_it_learnt(capsys.readouterr().out)


@pytest.mark.skipif(find_spec("skrl") is None, reason="skrl is not installed")
def test_skrl_learns(tmp_path):
    # In a process of its own, since importing skrl changes PyTorch's and NumPy's settings.
    command = [sys.executable, EXAMPLES / "flat_skrl.py", "4096"]
    assert_it_learnt(subprocess.check_output(command, cwd=tmp_path, text=True))
    assert list(tmp_path.iterdir()) == []


def test_optuna_tunes_on_instances_of_its_own(run):
    pytest.importorskip("optuna")
    names = run("tune_optuna.py", "2", "512")
    tuning, values = names["tuning"], [trial.value for trial in names["study"].trials]
    bound = sum(map(asc_env.lower_bound, tuning)) / len(tuning)
    assert len(set(values)) == 2  # so the settings reach the training
    assert bound <= min(values) < 1.5 * bound
    assert {each.jobs for each in tuning}.isdisjoint(s.jobs for s in asc_env.load_suite("paper"))
