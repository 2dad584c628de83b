"""The strengthened model under the rules of real cranes and vehicles, and after settled work."""

import random

import highspy
import pytest
from brute_force import optimal_cost
from milp_support import any_schedule, assert_no_row_cuts_off, proven_cost
from support import REAL, case, random_real, random_remainder

from asc_env import Block, InputError, Instance, Job, Outage, Progress
from asc_env.model.block import CRANES, RELAYS
from asc_env.model.objectives import OBJECTIVES
from asc_env.model.remainder import Remainder, Settled
from baselines.milp import export_milp, require_modellable


def near_equals(seed, n_jobs):
    """Jobs that make the same few trips, and differ only in their vehicles and weights."""
    chance = random.Random(seed)
    capacity = chance.choice([None, None, 1, 2, 3])
    block = Block(
        bays=5,
        handling_seconds=chance.choice([0, 1, 3]),
        handshake_capacity=capacity,
        acceleration_seconds=chance.choice([0, 2.5]),
        buffer_places=[chance.randint(0, 2) for _ in CRANES],
    )
    trips = chance.sample([(0, 6), (0, 5), (1, 6), (6, 0), (0, 3), (3, 6), (3, 0), (0, 1)], 2)
    jobs, takers, room = [], {}, capacity or 2
    for name in map(str, range(n_jobs)):
        origin, destination = chance.choice(trips)
        collect = chance.choice([None, 25, 25, 60]) if destination in (0, 6) else None
        release, due = chance.choice([0, 0, 0, 14]), chance.choice([10, 10, 30])
        weight = chance.choice([1, 1, 7])
        jobs.append(Job(origin, destination, release, due, name, collect=collect, weight=weight))
        if origin == 3 and len(takers) < room and chance.random() < 0.5:
            takers[name] = "sea" if destination == 0 else "land"
    held = chance.randint(0, room - len(takers)) if capacity else 0
    left = tuple([40_000, 70_000, 20_000][: chance.choice([0, 0, 1, 3])] for _ in CRANES)
    settled = Settled(takers=takers, held=(held, 30_000), collections=left)
    outages = [Outage(crane, 20, 33) for crane in CRANES if chance.random() < 0.2]
    objective = chance.choice([*OBJECTIVES, "vehicle_wait"])
    return Remainder(jobs, block, objective, outages=outages, settled=settled)


@pytest.mark.parametrize("name", [name for name in REAL if "optimum" in REAL[name]])
def test_every_small_case_is_proven(name):
    instance = case(name)
    assert instance.value_of(proven_cost(instance)) == pytest.approx(REAL[name]["optimum"])


@pytest.mark.parametrize("draw", [random_real, random_remainder])
@pytest.mark.parametrize("relay", RELAYS)
def test_any_mix_of_rules_agrees_with_brute_force(relay, draw):
    for seed in range(16):
        instance = draw(seed, 3 if relay == "flexible" else 4, relay, max_bays=7)
        start = any_schedule(random.Random(seed), instance) if seed % 2 else None
        assert proven_cost(instance, start) == optimal_cost(instance), seed


def test_jobs_with_equal_ends_agree_with_brute_force():
    for seed in range(40):
        instance = near_equals(seed, 3 + seed % 2)
        assert proven_cost(instance) == optimal_cost(instance), seed


@pytest.mark.parametrize("relay", RELAYS)
def test_no_row_cuts_off_a_warm_start(relay):
    for seed in range(25):
        instance = random_remainder(seed, 4 if relay == "flexible" else 8, relay)
        assert_no_row_cuts_off(any_schedule(random.Random(seed), instance))


def test_no_row_cuts_off_a_warm_start_with_equal_ends():
    for seed in range(40):
        assert_no_row_cuts_off(any_schedule(random.Random(seed), near_equals(seed, 7)))


def test_a_crane_does_not_pick_what_it_would_hold_through_an_outage():
    # It could pick and be at the I/O point by 26 s, but the truck comes only during the outage.
    instance = Instance([Job(30, 40, collect=50)], outages=[Outage("land", 30, 100)])
    assert proven_cost(instance) == (100 + 10 + 3 + 10 + 3) * 1000


def test_a_millisecond_of_a_light_job_counts_beside_heavy_ones():
    light = [Job(0, 1, drop_seconds=3.001), Job(0, 1)]
    instance = Instance([*light, *[Job(40, 39, weight=1000)] * 2], objective="flow_time")
    assert proven_cost(instance) == 7_000 + 15_001 + 1000 * (7_000 + 15_000)


@pytest.mark.parametrize("name", ["three-agvs-one-rack", "vessel-first", "lunch-break", "mixed-2"])
def test_an_exported_model_has_the_same_optimum(name, tmp_path):
    export_milp(case(name), path := tmp_path / "model.lp")
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(path))
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(REAL[name]["optimum"])


@pytest.mark.parametrize(
    ("instance", "rule"),
    [
        (Instance([Job(0, 5)], Block(acceleration_seconds=2)), "acceleration_seconds"),
        (Instance([Job(5, 0, collect=9)], Block(buffer_places=(1, 0))), "buffer_places or collect"),
        (Instance([Job(0, 5, weight=2)]), "weight"),
        (Instance([Job(0, 5)], objective="vehicle_wait"), "the objective vehicle_wait"),
        (Instance([Job(0, 5)], outages=[Outage("sea", 0, 9)]), "outages"),
        (Remainder([Job(0, 5)]), "progress"),
        (Instance([Job(0, 5)], progress=Progress(5)), "progress"),
    ],
)
def test_the_papers_model_refuses_each_rule_by_name(instance, rule):
    with pytest.raises(InputError, match=f"milp-paper does not support {rule}: use milp"):
        require_modellable(instance, strengthened=False)


def test_acceleration_limits_flexible_relay_on_a_long_block():
    block = Block(bays=200, relay="flexible", acceleration_seconds=5)
    require_modellable(Instance([Job(0, 30)] * 3, block), strengthened=True)
    with pytest.raises(InputError, match="at most 3 with flexible relay, acceleration and 200"):
        require_modellable(Instance([Job(0, 30)] * 4, block), strengthened=True)
