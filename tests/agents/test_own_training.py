import json

import numpy as np
import pytest
from sb3_contrib import MaskablePPO
from stable_baselines3.common.callbacks import BaseCallback, CheckpointCallback
from tensorboard.backend.event_processing.plugin_event_accumulator import EventAccumulator

import agents
from asc_env import InputError, InputWarning, Instance, Job, generate

TINY = {"steps": 256, "envs": 2, "checkpoint_steps": 128, "validation_instances": 2, "width": 8}


def logged(folder):
    """What TensorBoard shows: each curve's steps and values."""
    events = EventAccumulator(str(folder / "tensorboard"), {"tensors": 0}).Reload()
    return {
        tag: [(point.step, point.tensor_proto.float_val[0]) for point in events.Tensors(tag)]
        for tag in events.Tags()["tensors"]
    }


def curve(folder):
    return json.loads((folder / "curve.json").read_text())["curve"]


class Watcher(BaseCallback):
    def __init__(self, last_step=10**9):
        super().__init__()
        self.last_step, self.events, self.dones = last_step, [], []

    def _on_training_start(self):
        self.events.append(("start", self.locals["total_timesteps"]))

    def _on_step(self):
        self.dones.append(self.locals["dones"])
        return self.num_timesteps < self.last_step

    def _on_training_end(self):
        self.events.append(("end", self.model.num_timesteps))


def test_a_reward_that_passes_ours_on_changes_nothing_whatever_it_does_to_its_arguments(tmp_path):
    def scribbling(observation, action, reward, next_observation):
        for array in (*observation.values(), action, *next_observation.values()):
            array[:] = 0
        return reward.tolist()

    own = agents.train(tmp_path / "own", reward=scribbling, variant="online", **TINY)
    assert own.checksum == agents.train(tmp_path / "ours", variant="online", **TINY).checksum


def test_the_agent_learns_the_own_reward_and_is_validated_on_the_objective(tmp_path):
    ends = []

    def first_feature(observation, action, reward, next_observation):
        ends.append((~next_observation["action_mask"].any(axis=1)).sum())
        return observation["actions"][range(len(action)), action, 1]

    lists = [generate(8, seed) for seed in range(5)]
    brief = {"steps": 4096, "envs": 8, "batch_size": 64, "width": 8, "gamma": 0, "entropy_bonus": 0}
    agent = agents.train(tmp_path, reward=first_feature, instances=lists, **brief)
    assert sum(ends) > 100  # it sees each episode's last observation, and not the next one's first
    seen = agents.make_vec_env("TwinASC-v0", 50, generator={"n_jobs": 30}).reset()
    rewards = seen["actions"][..., 1]
    assert rewards[range(50), agent(seen)].mean() > np.quantile(rewards, 0.8)
    result = agent.solve(lists[-1])
    assert curve(tmp_path)[0]["gap"] == pytest.approx(result.value / result.lower_bound - 1)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"reward": lambda *_: 1.0}, r"gave the shape \(\), and not \(2,\)"),
        ({"reward": lambda *_: [0, np.nan]}, "<lambda> gave nan"),
        ({"reward": lambda reward: reward}, "failed: TypeError"),
        ({"reward": "shapd"}, "did you mean 'shaped'"),
        ({"reward": "my_rewards:calm"}, "takes the function itself"),
        ({"callback": Watcher}, "takes a stable-baselines3 callback"),
        ({"clip_range": 0}, "clip_range must be above 0"),
        ({"gamma": 2}, "gamma must be between 0 and 1"),
        ({"ent_coef": 0.1, "entropy_bonus": 0.2}, "give only one"),
    ],
)
def test_a_fault_is_named(tmp_path, given, message):
    with pytest.raises(InputError, match=message):
        agents.train(tmp_path, **given, **TINY)


def test_a_callback_sees_one_training_with_the_settings_that_were_given(tmp_path):
    ppo = {"gamma": 0.9, "vf_coef": 2, "max_grad_norm": 5, "target_kl": 0.5, "n_epochs": 3}
    ppo |= {"normalize_advantage": False, "n_steps": 16}
    callbacks = [watcher := Watcher(), CheckpointCallback(100, str(tmp_path))]
    given = TINY | ppo | {"clip_range": 0.1, "clip_range_vf": 3, "variant": "online"}
    agents.train(tmp_path, callback=callbacks, **given)
    assert watcher.events == [("start", 256), ("end", 256)]
    assert (np.array(watcher.dones).shape, np.array(watcher.dones).dtype) == ((128, 2), bool)
    model = MaskablePPO.load(tmp_path / "rl_model_200_steps.zip")
    assert {name: getattr(model, name) for name in ppo} == ppo
    assert (model.clip_range(1), model.clip_range_vf(1)) == (0.1, 3)


@pytest.mark.parametrize(("last_step", "saved"), [(10, [0]), (130, [128]), (200, [128, 192])])
def test_a_callback_can_stop_a_run_which_can_then_be_resumed(tmp_path, last_step, saved):
    agents.train(tmp_path, callback=Watcher(last_step), **TINY)
    assert [point["steps"] for point in curve(tmp_path)] == saved
    agents.train(tmp_path, resume=True)
    assert curve(tmp_path)[-1]["steps"] == 256


def test_tensorboard_has_curves_for_a_short_run_and_no_step_twice_after_resuming(tmp_path):
    def interrupt(steps, total, gap):
        if steps > 512:
            raise KeyboardInterrupt

    # Each episode is one step and takes 16 s, and a typical subtask takes 26 s.
    given = {"instances": [Instance([Job(0, 10)])] * 2, "reward": "objective"}
    given |= {"steps": 640, "envs": 2, "checkpoint_steps": 384, "width": 8}
    with pytest.raises(KeyboardInterrupt):
        agents.train(tmp_path, progress=interrupt, **given)
    assert logged(tmp_path)["rollout/ep_len_mean"][-1][0] == 512
    agents.train(tmp_path, resume=True)
    expected = {"rollout/ep_rew_mean": -16 / 26, "rollout/ep_len_mean": 1}
    expected |= {"validation/makespan": 16, "validation/gap_percent": 0}
    curves = logged(tmp_path)
    for name, value in expected.items():
        assert curves[name] == [(step, pytest.approx(value)) for step in range(64, 641, 64)]


def test_validations_between_checkpoints_wait_until_the_training_has_taken_as_many_steps(tmp_path):
    # A validation takes 200 steps, one for each list, and a rollout 64.
    lists = [Instance([Job(0, 10)])] * 200
    agents.train(tmp_path, instances=lists, held_back=0, steps=640, envs=2, width=8)
    assert [step for step, _ in logged(tmp_path)["validation/makespan"]] == [64, 256, 448, 640]


def test_a_short_run_says_that_it_gets_fewer_environments(tmp_path):
    with pytest.warns(InputWarning, match="a run of 256 steps gets 2 envs, not 16"):
        agents.train(tmp_path, **TINY | {"envs": 16})
