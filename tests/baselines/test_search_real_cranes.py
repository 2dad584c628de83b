"""The search under collections, buffers, weights, waiting vehicles, outages and settled work."""

import dataclasses
import random

import numpy as np
import pytest
from brute_force import optimal_cost
from support import REAL, case, random_real, random_remainder

import baselines
from asc_env import Block, Instance, Job, check
from asc_env.deadline import Deadline
from asc_env.model.outage import Outage
from baselines.search import search, spells
from baselines.search.beam.worker import beams_by_prices, beams_by_work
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
