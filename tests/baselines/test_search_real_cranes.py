"""The search under collections, buffers, weights, waiting vehicles, outages and settled work."""

import dataclasses
import functools
import random
from itertools import islice

import numpy as np
import pytest
from brute_force import optimal_cost
from support import REAL, case, random_real, random_remainder

import baselines
from asc_env import Block, Instance, Job, check, generate, lower_bound
from asc_env.deadline import Deadline
from asc_env.kernel.routing import new_yard
from asc_env.model.outage import Outage
from baselines.search import search, spells
from baselines.search.beam.price_guide import expand_by_prices, new_price_guide
from baselines.search.beam.states import new_beam, sorted_yards
from baselines.search.beam.worker import beams_by_prices, beams_by_work, bounding_by_prices
from baselines.search.free_moves import without_free_moves
from baselines.search.price_steps import subgradient_step
from baselines.search.prices import new_prices
from baselines.search.state import SearchState

pytestmark = pytest.mark.filterwarnings("error")


def small(make, seed):
    instance = make(seed, 4, max_bays=8)
    return make(seed, 3, max_bays=6) if instance.block.relay == "flexible" else instance


def assert_exact(instance):
    schedule, bound, _ = search(instance, seed=0, deadline=Deadline(None))
    optimum = optimal_cost(instance)
    assert (schedule.cost, bound, check(schedule)) == (optimum, optimum, []), instance.name


@pytest.mark.parametrize("name", [name for name in REAL if "optimum" in REAL[name]])
def test_it_proves_each_known_optimum(name):
    result = baselines.solve(case(name))
    assert (result.status, result.value) == ("optimal", pytest.approx(REAL[name]["optimum"]))


@pytest.mark.parametrize("make", [random_real, random_remainder])
def test_the_beam_alone_is_exact(make):
    for seed in range(60):
        instance = small(make, seed)
        state = SearchState(instance, np.random.default_rng(0), Deadline(None), slices=1)
        for _ in (beams_by_work if instance.objective == "makespan" else beams_by_prices)(state):
            if state.bound >= state.cost:
                break
        schedule, optimum = state.schedule(), optimal_cost(instance)
        assert (state.bound, schedule.cost, check(schedule)) == (optimum, optimum, []), seed


@pytest.mark.parametrize("make", [random_real, random_remainder])
@pytest.mark.parametrize("objective", ["flow_time", "tardiness", "vehicle_wait"])
def test_prices_never_rule_the_optimum_out(make, objective):
    """With a ceiling just above it, a bound that is too high in any state would lose it."""
    tight = 0
    for seed in range(200, 230):
        instance = small(functools.partial(make, objective=objective), seed)
        optimum, yards = (
            optimal_cost(instance),
            sorted_yards(without_free_moves(new_yard(instance))),
        )
        # With the shortest window, many jobs are delayed beyond it.
        prices = new_prices(yards[1], 500_000 * (seed % 3), "all")
        for rate in np.geomspace(2, 0.02, 150) * yards[0].block["typical_subtask"]:
            waits = prices.waits.copy()
            subgradient_step(prices, rate)
        guide, bound = new_price_guide(prices, prices.paths, waits)
        beam = new_beam(yards, 2_000, optimum + 1)
        assert expand_by_prices(beam, guide, 10**8)
        assert bound <= beam.cursor[0]["found"] == optimum, seed
        tight += bound >= 0.8 * optimum > 0
    assert tight >= 5


def shift(n_jobs, seed, places):
    block = Block(seconds_per_bay=1.9, acceleration_seconds=13.3, handling_seconds=17)
    block = dataclasses.replace(block, safety_bays=5, buffer_places=places)
    vehicles = {"objective": "vehicle_wait", "notice": (120, 600), "weights": (3, 1)}
    return generate(n_jobs, seed, block=block, interarrival=70, **vehicles)


@pytest.mark.parametrize(("places", "share"), [((0, 0), 0.75), ((1, 1), 0.5)])
def test_prices_alone_come_near_the_least_wait_of_a_shift(places, share):
    """Buffer places take most of the wait away, and the prices see less of what is left."""
    instance = shift(15, 1, places)
    best = baselines.solve(instance, effort=1_000)
    state = SearchState(instance, np.random.default_rng(0), Deadline(None), slices=1)
    for _ in islice(bounding_by_prices(state), 150):
        pass
    assert best.status == "optimal"
    assert lower_bound(instance) < 0.5 * best.value
    assert share * best.schedule.cost < state.bound <= best.schedule.cost


def test_a_short_search_is_no_worse_than_any_rule():
    for seed in range(5):
        instance = shift(80, seed, (seed % 2, 0))
        rules = [baselines.solve(instance, rule).value for rule in ("timely", "edd", "atc")]
        assert baselines.solve(instance, effort=20).value <= min(rules), seed


def test_a_move_is_left_to_the_end_only_if_nothing_can_wait_for_it():
    jobs = [Job(0, 30), Job(0, 31, id="below"), Job(31, 0, after=["below"]), Job(0, 9)]
    instance = Instance(jobs, objective="vehicle_wait")

    def ends(instance):
        return without_free_moves(new_yard(instance)).jobs["destination"].tolist()

    assert ends(instance) == [20, 31, 0, 9]
    assert ends(instance.with_block(handshake_capacity=2)) == [30, 31, 0, 9]
    assert ends(dataclasses.replace(instance, objective="flow_time")) == [30, 31, 0, 9]


def with_gaps(instance, seed, gaps):
    """Some jobs come later, and some are only collected later."""
    rng, jobs = random.Random(seed), []
    moments = [0, rng.choice(gaps), 2 * rng.choice(gaps)]
    for job in instance.jobs:
        shift = rng.choice(moments)
        collect = job.collect and job.collect + rng.choice([shift, shift, *moments])
        jobs.append(dataclasses.replace(job, release=job.release + shift, collect=collect))
    return dataclasses.replace(instance, jobs=jobs)


@pytest.mark.parametrize("make", [random_real, random_remainder])
@pytest.mark.parametrize("gaps", [(40, 90, 150), (3_600, 10**6)])
def test_busy_spells_are_exact(monkeypatch, make, gaps):
    monkeypatch.setattr(spells, "_LEAST_GAP", 1e-6)
    for seed in range(100, 125):
        assert_exact(with_gaps(small(make, seed), seed, gaps))


def test_a_crane_lets_an_outage_pass_although_its_subtask_would_fit_before():
    # Alone, sea would drop at bay 5 from 8 to 11 s and be home at 16 s. But land's pick there takes
    # from 5 to 25 s, and its job is urgent. It ends at 33 s, and sea's at 30 + 11 s.
    jobs = [Job(0, 5), Job(5, 10, pick_seconds=20, weight=100)]
    block = Block(bays=9, handshake_bay=5)
    result = baselines.solve(Instance(jobs, block, "flow_time", outages=[Outage("sea", 16, 30)]))
    assert (result.status, result.schedule.cost) == ("optimal", 100 * 33_000 + 41_000)
