import gymnasium
import pytest
from support import random_moves, run_episode

from asc_env import Instance, Job, check, generate


def env_for(instance, **options):
    return gymnasium.make("TwinASC-Timed-v0", instance=instance, **options).unwrapped


@pytest.mark.parametrize("objective", ["flow_time", "tardiness"])
def test_any_episode_is_valid_and_shaping_shifts_its_total_by_a_constant(objective):
    for seed in range(60):
        instance = random_moves(seed, 60 if seed % 10 == 0 else 10, "fixed", objective)
        rewards, info = run_episode(env := env_for(instance), seed=seed)
        assert (check(env.schedule), -sum(rewards)) == ([], pytest.approx(info["value"])), seed
        shaped = (run_episode(env_for(instance, reward="shaped"), seed=s) for s in (0, 1))
        offsets = [sum(r) + len(instance.jobs) * last["value"] for r, last in shaped]
        assert offsets[0] == pytest.approx(offsets[1], abs=1e-6)


def test_only_jobs_that_could_start_soon_are_open():
    # A typical subtask takes 26 s, so jobs open 39 s before the soonest pick.
    env = env_for(Instance([Job(0, 5, release) for release in (100, 139, 140)]))
    assert env.reset()[0]["action_mask"].tolist() == [1, 1, 0]
    assert (
        gymnasium.make("TwinASC-Timed-v0", instance=generate(500, 0))
        .reset()[1]["action_mask"]
        .sum()
        <= 40
    )


def test_the_pilots_see_which_order_is_cheaper():
    # Storing first ends the jobs at 16 and 32 s. Fetching first ends them at 26 and 42 s.
    env = env_for(Instance([Job(0, 10), Job(10, 0)]))
    pilots = env.reset()[0]["actions"][:, env.action_features.index("near_pilot")]
    assert pilots.tolist() == pytest.approx([0, 20 / 26 / 2])
