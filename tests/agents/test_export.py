import json
import runpy
import sys
from pathlib import Path

import gymnasium
import numpy as np
import pytest
import torch

import agents
from agents.agent import shipped_names
from agents.bfloat16_rows import has_bfloat16
from agents.policy import TorchNetwork

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore::FutureWarning")


def observed(n_jobs):
    """A batch in which some jobs are done."""
    envs = gymnasium.make_vec("TwinASC-v0", 3, n_jobs=n_jobs)
    seen, _ = envs.reset(seed=0)
    for _ in range(3):
        seen, *_ = envs.step(agents.load()(seen))
    return {key: torch.tensor(array) for key, array in seen.items()}


def assert_like_the_agent(logits, seen, share=1e-5):
    expected = agents.load().logits(seen)
    tolerance = share * np.abs(expected[np.isfinite(expected)]).max()
    np.testing.assert_allclose(logits.detach().float(), expected, atol=tolerance)


@pytest.mark.parametrize("name", shipped_names())
def test_the_module_gives_the_agents_logits_with_jobs_that_are_long_overdue(name):
    agent = agents.load(name)
    options = {"n_jobs": 40, "interarrival": 2, "allowance": (1, 5)}
    envs, module = gymnasium.make_vec(agent.settings.env_id, 2, **options), agent.to_torch()
    seen, _ = envs.reset(seed=0)
    for _ in range(40):
        np.testing.assert_allclose(module(seen).detach(), agent.logits(seen), atol=2e-3)
        seen, *_ = envs.step(agent(seen))


@pytest.mark.parametrize(
    ("dtype", "share"), [(torch.float64, 1e-5), (torch.float16, 2**-8), (torch.bfloat16, 2**-5)]
)
def test_it_can_be_cast(dtype, share):
    logits = agents.load().to_torch().to(dtype)(seen := observed(7))
    assert logits.dtype == dtype
    assert_like_the_agent(logits, seen, share)


def test_it_can_be_moved():
    seen, _ = gymnasium.make("TwinASC-Rehearsed-v0").reset(seed=0)
    logits = agents.load("online").to_torch().to("meta")(seen)
    assert (logits.device.type, logits.shape) == ("meta", seen["action_mask"].shape)


def test_traced_and_exported_it_takes_another_number_of_jobs():
    module, example, seen = agents.load().to_torch(), observed(5), observed(9)
    assert_like_the_agent(torch.jit.trace(module, (example,))(seen), seen)
    jobs = torch.export.Dim("jobs")
    free = {"actions": {1: jobs}, "cranes": None, "action_mask": {1: jobs}}
    exported = torch.export.export(module, (example,), dynamic_shapes=(free,))
    assert_like_the_agent(exported.module()(seen), seen)


def assert_plays_like_the_agent(session):
    for n_jobs in (1, 12, 60):
        env = gymnasium.make("TwinASC-v0", n_jobs=n_jobs)
        (seen, _), over = env.reset(seed=0), False
        while not over:
            action, own = session.run(None, seen)[0].argmax(), agents.load()(seen)
            assert (seen["actions"][action] == seen["actions"][own]).all()  # jobs may be the same
            seen, _, over, _, info = env.step(action)
            assert not info["invalid_action"]


@pytest.mark.skipif(torch.__version__ < "2.6", reason="the example uses the newer exporter")
def test_onnxruntime_plays_the_agents_actions(tmp_path, monkeypatch):
    pytest.importorskip("onnxscript")
    pytest.importorskip("onnxruntime")
    monkeypatch.setattr(sys, "argv", ["export_onnx.py", str(tmp_path / "agent.onnx")])
    example = runpy.run_path(str(Path(__file__).parents[2] / "examples/export_onnx.py"))
    assert_plays_like_the_agent(example["session"])


def test_the_older_onnx_exporter_works_too(tmp_path):
    runtime, path = pytest.importorskip("onnxruntime"), str(tmp_path / "agent.onnx")
    example = {key: batch[0] for key, batch in observed(5).items()}
    options = {"dynamo": False} if torch.__version__ >= "2.5" else {}
    options["dynamic_axes"] = {"actions": {0: "jobs"}, "action_mask": {0: "jobs"}}
    module = agents.load().to_torch()
    torch.onnx.export(module, (example, {}), path, input_names=list(example), **options)
    assert_plays_like_the_agent(runtime.InferenceSession(path))


def test_only_an_agent_whose_weights_a_command_made_stores_one(tmp_path):
    def recipe(agent):
        agent.save(tmp_path)
        stored = json.loads((tmp_path / "agent.json").read_text())
        return stored["command"], stored.get("earlier_commands")

    agent = agents.load("online")
    command, [earlier] = recipe(agent)
    assert "--start runs/first" in command
    assert earlier.endswith("--out runs/first")
    assert recipe(agent.with_weights(agent.to_torch())) == (None, None)
    assert recipe(agents.load(tmp_path)) == (None, None)


def test_training_in_bfloat16_needs_the_compiled_steps_only_on_a_cpu(monkeypatch):
    network, seen = TorchNetwork(10, 14, 64, dtype=torch.bfloat16), observed(7)
    network.actor.load_state_dict(agents.load().to_torch().state_dict())
    monkeypatch.setattr(torch.Tensor, "is_cpu", False)
    monkeypatch.setattr("agents.policy.Bfloat16Rows", None)
    logits = network(**seen)[0].masked_fill(seen["action_mask"] == 0, -torch.inf)
    assert_like_the_agent(logits, seen, 2**-5)


def test_a_processor_that_cannot_be_asked_has_no_bfloat16(monkeypatch):
    def fail():
        raise RuntimeError("failed to get host cpu features.")

    monkeypatch.setattr("agents.bfloat16_rows.get_host_cpu_features", fail)
    assert has_bfloat16.__wrapped__() is False
