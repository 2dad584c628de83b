import json
import pickle
import runpy
import shlex
import shutil
from pathlib import Path

import gymnasium
import numpy as np
import pytest
import torch
from own_networks import Flat, PerAction, impatient
from safetensors.torch import load_file

import agents
import asc_env
from asc_cli.main import main
from asc_env import Block, InputError, InputWarning, generate
from asc_env.variants import ENV_IDS, variant_named

ROOT = Path(__file__).parents[2]
TINY = {"steps": 256, "envs": 2, "checkpoint_steps": 128, "validation_instances": 2, "n_jobs": 6}


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("run")
    agents.train(folder, network=PerAction, observation="raw", reward=impatient, **TINY)
    return folder


@pytest.mark.parametrize("observation", ["features", "raw"])
@pytest.mark.parametrize("variant", ENV_IDS)
def test_it_trains_in_every_variant_and_solves_a_larger_list(tmp_path, variant, observation):
    given = TINY | {"variant": variant, "observation": observation, "steps": 64}
    agent = agents.train(tmp_path, network=PerAction, **given)
    block = Block(bays=50, relay=variant_named(variant).relays[0])
    instance = generate(9, 0, block=block, objective=agent.settings.objective)
    greedy = agent.solve(instance)
    assert greedy.details["invalid_actions"] == 0
    for options in [] if agent.online else [{"samples": 16}, {"beam": 16}]:
        assert agent.solve(instance, **options).value < greedy.value


def test_the_agent_plays_the_modules_best_open_action(run):
    env = gymnasium.make("TwinASC-v0", instance=generate(20, 0), observation="raw")
    module = PerAction(env.observation_space).eval()
    module.load_state_dict(load_file(run / "agent.safetensors"))
    (seen, _), over = env.reset(), False
    while not over:
        logits = module({key: torch.tensor(x[None]) for key, x in seen.items()})[0][0]
        action = np.where(seen["action_mask"], logits.detach(), -np.inf).argmax()
        seen, _, over, _, _ = env.step(action)
    agent = pickle.loads(pickle.dumps(agents.load(run, network=PerAction)))
    assert agent.solve(generate(20, 0)).schedule == env.unwrapped.schedule


def test_loading_imports_nothing_and_asks_for_the_class(run, tmp_path):
    stored = json.loads((run / "agent.json").read_text())["settings"]
    assert stored["network"] == "own_networks:PerAction"
    with pytest.raises(InputError, match="network own_networks:PerAction, and loading imports no"):
        agents.load(run)
    with pytest.warns(InputWarning, match="not with own_networks:Flat"):  # noqa: SIM117
        with pytest.raises(InputError, match="the weights do not fit"):
            agents.load(run, network=Flat)
    with pytest.warns(InputWarning, match="Flat is not used"):
        agents.load("fixed", network=Flat)
    agent = agents.load(run, network=PerAction)
    agent.with_weights(agent.to_torch()).save(tmp_path)
    assert agents.load(tmp_path, network=PerAction).checksum == agent.checksum
    with pytest.raises(InputError, match="with observation='raw' has"):
        agent(gymnasium.make("TwinASC-v0").reset(seed=0)[0])


def test_an_interrupted_run_ends_with_the_same_weights(run, tmp_path):
    def interrupt(steps, total, gap):
        if steps > 128:
            raise KeyboardInterrupt

    own = {"network": PerAction, "reward": impatient}
    with pytest.raises(KeyboardInterrupt):
        agents.train(tmp_path, observation="raw", progress=interrupt, **own, **TINY)
    for name in own:
        with pytest.raises(InputError, match=f"pass that again, as {name}="):
            agents.train(tmp_path, resume=True, **own | {name: None})
    with pytest.raises(InputError, match="with network own_networks:PerAction, not own_networks:F"):
        agents.train(tmp_path, resume=True, **own | {"network": Flat})
    agents.train(tmp_path, resume=True, **own)
    cut, whole = (
        agents.load(folder / "checkpoint.safetensors", network=PerAction)
        for folder in (tmp_path, run)
    )
    assert cut.checksum == whole.checksum


def test_a_run_starts_from_the_weights_of_its_own_class(run, tmp_path):
    agents.train(tmp_path, network=PerAction, start=run, learning_rate=0, **TINY)
    first, second = (load_file(folder / "checkpoint.safetensors") for folder in (run, tmp_path))
    assert torch.equal(first["policy.0.weight"], second["policy.0.weight"])


def test_a_network_of_one_size_gets_less_padded_and_leaves_out_more(tmp_path):
    def listed(n_jobs, bays):
        return generate(n_jobs, 0, block=Block(bays=bays, relay="flexible"))

    brief = {"steps": 64, "envs": 2, "instances": [listed(4, 30), listed(6, 20)]}
    agent = agents.train(tmp_path, network=Flat, **brief)
    result, curve = agent.solve(listed(6, 20)), json.loads((tmp_path / "curve.json").read_text())
    assert result.value / result.lower_bound - 1 == pytest.approx(curve["curve"][0]["gap"])
    assert agent.solve(listed(2, 10), beam=2).details["invalid_actions"] == 0
    for larger in (listed(7, 20), listed(3, 31)):
        with pytest.raises(InputError, match="trained on at most 6 jobs and 30 bays"):
            agent.require_supported(larger)
    with pytest.warns(InputWarning, match="left out 1 of 2"):
        runs = asc_env.evaluate({"flat": agent.solve}, [listed(5, 30), listed(7, 30)])
    assert [len(result.instance.jobs) for result in runs.results] == [5]


def spoilt(change):
    class Spoilt(Flat):
        def forward(self, observation):
            return change(*super().forward(observation))

    return Spoilt


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"network": spoilt(lambda x, v: x)}, r"two tensors, \(logits, value\), not \(Tensor\)"),
        ({"network": spoilt(lambda x, v: (x[..., None], v))}, r"shape \(2, 6, 1\), and not \(2, 6"),
        (
            {"network": spoilt(lambda x, v: (x, x))},
            r"a value of the shape \(2, 6\), and not \(2,\)",
        ),
        ({"network": spoilt(lambda x, v: (x * torch.nan, v))}, "nan as an open action's logit"),
        ({"network": spoilt(lambda x, v: (x, v.abs() / 0))}, "inf as a value"),
        ({"network": spoilt(lambda x, v: (x.detach(), v))}, "have no gradient"),
        ({"network": spoilt(lambda x, v: (x, (0 * v).sqrt()))}, "gradient of layer.weight"),
        ({"network": spoilt(lambda x, v: 1 / 0)}, r"test_own_network.py:\d+: ZeroDivisionError"),
        ({"network": lambda space: 3}, "must be a torch.nn.Module, not 3"),
        ({"network": torch.nn.Identity}, "has no weights"),
        ({"network": torch.nn.Linear}, "from the observation space failed: TypeError"),
        ({"network": torch.nn.Linear(1, 1)}, "the class Linear, not an instance"),
        ({"network": "own_networks:Flat"}, "takes the class itself"),
        ({"network": Flat, "start": "fixed"}, "it has our network"),
        ({"observation": "raw"}, "needs a network of your own"),
    ],
)
def test_a_fault_is_named_before_anything_is_written(tmp_path, given, message):
    with pytest.raises(InputError, match=message):
        agents.train(tmp_path / "run", **given, **TINY)
    assert not list(tmp_path.iterdir())


def test_the_stored_command_repeats_the_run_and_serves_seeds_in_workers(run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(ROOT / "tests/own_networks.py", tmp_path)
    command = json.loads((run / "agent.json").read_text())["command"]
    with pytest.raises(SystemExit) as caught:
        main(shlex.split(f"{command} --seeds 0,1 --workers 2 --out runs")[1:])
    assert caught.value.code == 0
    first, second = (agents.load(f"runs/seed-{n}", network=PerAction).checksum for n in (0, 1))
    assert first == agents.load(run, network=PerAction).checksum != second


def test_the_attention_example_scores_a_list_alike_in_any_order_and_padding(tmp_path):
    network = runpy.run_path(str(ROOT / "examples/attention.py"))["Attention"]
    agent = agents.train(tmp_path, network=network, observation="raw", bfloat16=True, **TINY)

    def logits(jobs, room):
        env = gymnasium.make("TwinASC-v0", n_jobs=room, observation="raw")
        return agent.logits(env.reset(options={"instance": asc_env.Instance(jobs)})[0])[:8]

    jobs = generate(8, 0).jobs
    assert np.ptp(logits(jobs, 8)) > 0.01
    np.testing.assert_allclose(logits(jobs[::-1], 12)[::-1], logits(jobs, 8), atol=1e-4)


@pytest.mark.parametrize("seen", [{}, {"observation": "raw"}, {"bound_features": False}])
def test_the_dispatcher_and_rollout_play_an_online_agent_as_solve_does(tmp_path, seen):
    agent = agents.train(tmp_path, network=PerAction, variant="online", **seen, **TINY)
    shift = generate(80, 0, interarrival=15, objective="flow_time")
    dispatcher = asc_env.Dispatcher(agent)
    for job in shift.jobs:
        dispatcher.add(job)
    dispatcher.advance()
    assert dispatcher.schedule.subtasks == agent.solve(shift).schedule.subtasks
    assert asc_env.rollout(shift, agent).schedule == agent.solve(shift).schedule


def test_a_folder_of_seeds_is_named_as_one(run, tmp_path):
    for seed in (0, 3):
        shutil.copytree(run, tmp_path / f"seed-{seed}")
    for use in (agents.load, lambda folder: agents.train(folder, resume=True)):
        with pytest.raises(InputError, match=r"a run for each seed.*--seeds 0,3"):
            use(tmp_path)
