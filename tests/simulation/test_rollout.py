from functools import partial

import gymnasium
import pytest
from sb3_contrib import MaskablePPO, RecurrentPPO
from stable_baselines3 import PPO
from support import ENV_IDS, run_episode

from asc_env import Block, InputError, InputWarning, evaluate, generate, rollout
from asc_env.variants import variant_with_id

RELAY = "TwinASC-Relay-v0"


def model_for(env, algorithm=MaskablePPO, policy="MultiInputPolicy"):
    return algorithm(policy, env, n_steps=8, batch_size=8, seed=0, policy_kwargs={"net_arch": [8]})


def by_hand(model, env, instance):
    """The loop that a user would write, in the environment that the model was made for."""

    def act(seen):
        masked = isinstance(model, MaskablePPO)
        masks = {"action_masks": env.unwrapped.action_masks()} if masked else {}
        return model.predict(seen, deterministic=True, **masks)[0]

    env.set_wrapper_attr("instance", instance)
    run_episode(env, act)
    return env.unwrapped.schedule


@pytest.mark.parametrize("options", [{}, {"bound_features": False}, {"observation": "raw"}])
@pytest.mark.parametrize("algorithm", [MaskablePPO, PPO])
@pytest.mark.parametrize("env_id", ENV_IDS)
def test_a_model_plays_a_smaller_instance_as_in_its_own_environment(env_id, algorithm, options):
    env = gymnasium.make(env_id, n_jobs=9, **options)
    model, block = model_for(env, algorithm), Block(relay=variant_with_id(env_id).relays[0])
    instance = generate(5, 1, block=block, objective="flow_time", interarrival=10)
    # Raw observations look alike wherever an action is a job, and TwinASC-v0 is taken then.
    alike = "observation" in options and env.action_space.n == 9
    result = rollout(instance, model, env_id=env_id if alike else None)
    assert result.schedule == by_hand(model, env, instance)
    assert algorithm is PPO or result.details["invalid_actions"] == 0


@pytest.mark.parametrize("algorithm", [MaskablePPO, PPO])
@pytest.mark.parametrize("observation", ["features", "raw"])
def test_a_relay_model_plays_a_shorter_block_but_no_longer_one(observation, algorithm):
    env = gymnasium.make(RELAY, n_jobs=6, observation=observation)
    model = model_for(env, algorithm)
    short, long = (generate(4, 0, block=Block(bays=bays, relay="flexible")) for bays in (8, 50))
    assert rollout(short, model, n_jobs=6).schedule == by_hand(model, env, short)
    with pytest.raises(InputError, match="shorter block"):
        rollout(long, model, n_jobs=6)


def test_a_recurrent_model_keeps_its_memory_within_an_episode(monkeypatch):
    model = model_for(gymnasium.make("TwinASC-v0", n_jobs=4), RecurrentPPO, "MultiInputLstmPolicy")
    fresh, predict = [], model.predict

    def spy(seen, state, deterministic):
        fresh.append(state is None)
        return predict(seen, state, deterministic=deterministic)

    monkeypatch.setattr(model, "predict", spy)
    steps = [rollout(generate(3, 0), model).details["decisions"] for _ in range(2)]
    assert fresh == [step == 0 for count in steps for step in range(count)]


def test_a_function_gets_the_padding_and_the_observation_that_it_asks_for():
    shapes = set()

    def act(seen):
        shapes.add((len(seen["jobs"]), len(seen["action_mask"])))
        return seen["action_mask"].argmax()

    rollout(generate(3, 0), act, n_jobs=50, observation="raw")
    assert shapes == {(50, 50)}


def test_what_is_too_large_is_left_out_and_listed():
    model = model_for(gymnasium.make("TwinASC-v0", n_jobs=5))
    given = [generate(n_jobs, 0) for n_jobs in (3, 5, 6)]
    with pytest.warns(InputWarning, match="mine left out 1 of 3 instances: .* only 5 jobs"):
        evaluation = evaluate({"mine": partial(rollout, policy=model)}, given)
    assert [row["status"] == "left_out" for row in evaluation.rows()] == [False, False, True]
    [line] = evaluation.left_out
    assert given[2].name in line
    assert "only 5 jobs" in line
    assert not evaluation.failures


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"n_jobs": 7}, "not trained for 7 jobs"),
        ({"n_jobs": 0}, "n_jobs must be"),
        ({"online": True}, "not trained on the observations of TwinASC-Online-v0"),
        ({"observation": "raw"}, "not trained on the raw observations"),
        ({"online": True, "env_id": "TwinASC-v0"}, "not an online environment"),
    ],
)
def test_what_contradicts_the_model_is_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        rollout(generate(3, 0), model_for(gymnasium.make("TwinASC-v0", n_jobs=5)), **arguments)


def test_what_is_no_policy_for_these_observations_is_refused():
    flat = gymnasium.wrappers.FlattenObservation(gymnasium.make("TwinASC-v0", n_jobs=5))
    with pytest.raises(InputError, match="wrappers"):
        rollout(generate(3, 0), model_for(flat, PPO, "MlpPolicy"))
    with pytest.raises(InputError, match="must be a function"):
        rollout(generate(3, 0), "model.zip")
