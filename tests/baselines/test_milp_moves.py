"""The strengthened model under the rules of real moves."""

import random

import highspy
import pytest
from brute_force import optimal_cost
from milp_support import any_schedule, assert_no_row_cuts_off, proven_cost
from support import MOVES, case, random_moves

from asc_env import Block, InputError, Instance, Job
from asc_env.model.block import RELAYS
from asc_env.model.objectives import OBJECTIVES
from baselines.milp import export_milp, require_modellable, solve_milp
from baselines.milp.symmetry import swappable_pairs


def near_equals(seed, n_jobs):
    """Jobs that make the same few trips to and from the handshake bay, and differ in little."""
    chance = random.Random(seed)
    block = Block(
        bays=5,
        handling_seconds=chance.choice([0, 1, 3]),
        safety_bays=chance.choice([1, 1, 2]),
        handshake_capacity=chance.choice([None, None, 1, 2]),
    )
    trips = chance.sample([(0, 6), (0, 5), (1, 6), (6, 0), (0, 3), (3, 6), (3, 3), (5, 5)], 3)
    jobs = []
    for index in range(n_jobs):
        pick, drop = (chance.choice([None, None, None, 0, 9]) for _ in range(2))
        after = [job.id for job in jobs if chance.random() < 0.5 / n_jobs]
        release, due = chance.choice([0, 0, 0, 14]), chance.choice([10, 10, 30])
        jobs.append(Job(*chance.choice(trips), release, due, f"j{index}", pick, drop, after))
    chance.shuffle(jobs)
    return Instance(jobs, block, chance.choice(["makespan", *OBJECTIVES]))


@pytest.mark.parametrize("name", MOVES)
def test_every_case_is_proven(name):
    instance = case(name)
    assert instance.value_of(proven_cost(instance)) == pytest.approx(MOVES[name]["optimum"])


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("relay", RELAYS)
def test_any_mix_of_rules_agrees_with_brute_force(relay, objective):
    for seed in range(10):
        instance = random_moves(seed, 3 if relay == "flexible" else 4, relay, objective, 7)
        start = any_schedule(random.Random(seed), instance) if seed % 2 else None
        assert proven_cost(instance, start) == optimal_cost(instance), seed


def test_jobs_with_equal_ends_agree_with_brute_force():
    for seed in range(40):
        instance = near_equals(seed, 3 + seed % 2)
        assert proven_cost(instance) == optimal_cost(instance), seed


@pytest.mark.parametrize("relay", RELAYS)
def test_no_row_cuts_off_a_warm_start(relay):
    for seed in range(40):
        instance = random_moves(seed, 4 if relay == "flexible" else 9, relay)
        assert_no_row_cuts_off(any_schedule(random.Random(seed), instance))


def test_no_row_cuts_off_a_warm_start_with_equal_ends():
    for seed in range(80):
        assert_no_row_cuts_off(any_schedule(random.Random(seed), near_equals(seed, 7)))


@pytest.mark.parametrize("ends", [(0, 20), (20, 40)])
@pytest.mark.parametrize(
    ("own", "third", "capacity"),
    [
        ({"pick_seconds": 9}, {}, None),
        ({"drop_seconds": 9}, {}, None),
        ({"after": ["third"]}, {}, None),
        ({}, {"after": ["twin"]}, None),
        ({}, {}, 1),
    ],
)
def test_an_equal_trip_is_not_swappable_under_another_rule(ends, own, third, capacity):
    def pairs(own, third, capacity):
        jobs = [Job(0, 40), Job(*ends, id="twin", **own), Job(5, 6, id="third", **third)]
        return swappable_pairs(Instance(jobs, Block(handshake_capacity=capacity)))

    assert len(pairs({}, {}, None)) == 1
    assert pairs(own, third, capacity) == []


@pytest.mark.parametrize("relay", RELAYS)
def test_moves_that_take_no_time_still_need_a_crane(relay):
    # Three, since a row of its own rules out a cycle of two. Only sea reaches these bays.
    block = Block(handling_seconds=0, safety_bays=15, relay=relay)
    instance = Instance([Job(10, 10)] * 3 + [Job(1, 0, release=10)], block)
    assert proven_cost(instance) == 20_000


def test_moves_that_take_no_time_keep_the_order_of_after():
    jobs = [Job(4, 4, id="last", after=["first"]), Job(4, 4, id="first"), Job(4, 0)]
    assert proven_cost(Instance(jobs, Block(handling_seconds=0), "flow_time")) == 16_000


def test_the_horizon_and_the_cost_step_follow_own_times():
    job = Job(0, 1, pick_seconds=3000, drop_seconds=0.001)
    assert proven_cost(Instance([job], Block(bays=3), "flow_time")) == 3_001_001


def test_each_place_at_the_handshake_bay_helps():
    # Sea can bring three containers, and then do its long job, while land is busy with its own.
    jobs = [Job(0, 3, due=60)] * 3 + [Job(0, 1, 30, due=84, pick_seconds=50)]
    instance = Instance([*jobs, Job(4, 3, due=34, pick_seconds=30)], Block(bays=3), "tardiness")
    limited = [instance.with_block(handshake_capacity=places) for places in (1, 2, 3)]
    costs = [proven_cost(each) for each in limited]
    assert costs == [optimal_cost(each) for each in limited]
    assert costs[0] > costs[1] > costs[2]


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
@pytest.mark.parametrize("name", MOVES)
def test_an_exported_model_has_the_same_optimum(name, suffix, tmp_path):
    export_milp(case(name), path := tmp_path / f"model{suffix}")
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(path))
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(MOVES[name]["optimum"])


@pytest.mark.parametrize(
    ("jobs", "block", "rules"),
    [
        ([Job(0, 5, pick_seconds=4, drop_seconds=0)], Block(), "pick_seconds or drop_seconds"),
        ([Job(0, 5), Job(5, 0, after=["0"])], Block(), "after"),
        ([Job(5, 5)], Block(relay="flexible"), "flexible relay or moves within a bay"),
        ([Job(0, 5)], Block(relay="none"), "relay 'none'"),
        ([Job(0, 5)], Block(handshake_capacity=2), "handshake_capacity"),
    ],
)
def test_the_papers_model_refuses_each_rule_by_name(jobs, block, rules):
    with pytest.raises(InputError, match=f"milp-paper does not support {rules}: use milp"):
        solve_milp(Instance(jobs, block), strengthened=False)


def test_no_handovers_have_a_size_limit_of_their_own():
    block = Block(relay="none")
    require_modellable(Instance([Job(0, 30)] * 50, block), strengthened=True)
    with pytest.raises(InputError, match="51 jobs, and milp models at most 50 with relay 'none'"):
        require_modellable(Instance([Job(0, 30)] * 51, block), strengthened=True)
