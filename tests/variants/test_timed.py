import gymnasium
import pytest
from support import random_moves, run_episode

from asc_env import Block, InputWarning, Instance, Job, check, generate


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


def pilots_of(instance, **options):
    """How much more each action costs than the best, in seconds."""
    env = env_for(instance, **options)
    return (env.reset()[0]["actions"][:, env.action_features.index("near_pilot")] * 52).tolist()


def test_the_pilots_can_mind_a_full_handshake_bay():
    # With one place the jobs cross in turn. They end at 43 and 91 s, or else at 96 and 48 s.
    crossing = Instance([Job(0, 30), Job(35, 5)], Block(handshake_capacity=1))
    assert pilots_of(crossing, mind_capacity=True) == pytest.approx([0, 10])
    assert pilots_of(crossing) == [0, 0]


def test_the_pilots_that_mind_it_have_the_cranes_take_turns_there():
    # Both could drop at 23 s. The second does at 27 s, and at 30 s picks the first's container.
    # The other crane follows at 34 s. So the jobs end at 46 and 55 s, or else at 50 and 51 s.
    jobs = [Job(0, 30, due=50), Job(40, 5, due=50)]
    meeting = Instance(jobs, Block(handshake_capacity=2), objective="tardiness")
    assert pilots_of(meeting, mind_capacity=True) == pytest.approx([4, 0])
    assert pilots_of(meeting) == [0, 0]


@pytest.mark.parametrize("capacity", [None, 1, 2])
def test_minding_the_capacity_changes_only_the_pilots_and_only_where_there_is_one(capacity):
    instance = generate(30, 0, interarrival=15, block=Block(handshake_capacity=capacity))
    plain, minding = env_for(instance), env_for(instance, mind_capacity=True)
    (seen, _), (also, _), changed, over = plain.reset(), minding.reset(), set(), False
    while not over:
        assert (seen["cranes"] == also["cranes"]).all()
        differs = (seen["actions"] != also["actions"]).any(axis=0)
        changed |= {
            name for name, is_new in zip(plain.action_features, differs, strict=True) if is_new
        }
        action = seen["action_mask"].argmax()
        (seen, _, over, *_), (also, *_) = plain.step(action), minding.step(action)
    pilots = {"near_pilot", "short_pilot", "best_pilot", "pilot_end"}
    assert changed == (pilots if capacity else set())


@pytest.mark.parametrize(
    ("env_id", "observation", "notice"),
    [
        ("TwinASC-v0", "features", "no effect in TwinASC-v0, only in TwinASC-Timed-v0"),
        ("TwinASC-Timed-v0", "raw", "no effect on the raw observation"),
    ],
)
def test_minding_the_capacity_with_no_pilots_is_pointed_out(env_id, observation, notice):
    with pytest.warns(InputWarning, match=f"mind_capacity has {notice}"):
        gymnasium.make(env_id, observation=observation, mind_capacity=True)
