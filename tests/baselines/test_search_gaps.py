"""Idle time costs the search neither memory, time nor proofs."""

import dataclasses
import random
import tracemalloc
from itertools import product

import pytest
from brute_force import optimal_cost
from soak.cases import with_gaps
from soak.searching import run_apart
from support import CASES, random_moves

import baselines
from asc_env import Block, Instance, Job, generate, load_instance
from asc_env.model.block import RELAYS
from asc_env.model.objectives import OBJECTIVES
from baselines.search import spells

DAY = 86_400


def later(jobs, seconds):
    def shifted(job):
        due = None if job.due is None else job.due + seconds
        return dataclasses.replace(job, release=job.release + seconds, due=due, id="")

    return [shifted(job) for job in jobs]


def small_list_with_gaps(seed, gaps=(600, 3_600, DAY, 14 * DAY)):
    """Its `after` and its due times may reach across a gap."""
    relay = RELAYS[seed % 3]
    instance = random_moves(seed, 3 if relay == "flexible" else 5, relay, max_bays=8)
    rng, jobs = random.Random(seed), []
    moments = [0, rng.choice(gaps), 2 * rng.choice(gaps)][: rng.randint(2, 3)]
    for job in instance.jobs:
        [moved] = later([job], rng.choice(moments))
        due = job.due if rng.random() < 0.2 else moved.due
        jobs.append(dataclasses.replace(job, release=moved.release, due=due))
    return dataclasses.replace(instance, jobs=jobs)


def assert_exact(instance):
    result = baselines.solve(instance)
    assert (result.status, result.schedule.cost) == ("optimal", optimal_cost(instance)), instance


def test_it_proves_what_brute_force_finds():
    for seed in range(150):
        assert_exact(small_list_with_gaps(seed))


def test_spells_that_run_into_each_other_are_joined(monkeypatch):
    def counted(yard, given):
        joins.append(len(given) - len(result := joined(yard, given)))
        return result

    joins, joined = [], spells._joined
    monkeypatch.setattr(spells, "_LEAST_GAP", 1e-6)
    monkeypatch.setattr(spells, "_joined", counted)
    for seed in range(300):
        assert_exact(small_list_with_gaps(seed, gaps=(15, 25, 40, 60)))
    assert any(joins)


def test_it_finds_the_milps_optimum_with_a_gap_of_months():
    result = baselines.solve(load_instance(CASES / "search/far-release-small.json"))
    assert (result.status, result.value) == ("optimal", pytest.approx(2_250_035.525, abs=1e-6))


@pytest.mark.parametrize("gap", [3_600, DAY, 2 * DAY, 21 * DAY])
def test_a_distant_job_costs_no_proof(gap):
    instance = load_instance(CASES / "search/far-release.json")
    *early, last = instance.jobs
    alone = baselines.solve(dataclasses.replace(instance, jobs=early))
    jobs = [*early, dataclasses.replace(last, release=gap)]
    result = baselines.solve(dataclasses.replace(instance, jobs=jobs))
    # From bay 16 to 40: 24 s of travel, four operations of 3 s, and 1 s for the handover.
    assert (result.status, result.schedule.cost) == ("optimal", alone.schedule.cost + 37_000)


@pytest.mark.parametrize(("relay", "objective"), list(product(RELAYS, OBJECTIVES)))
def test_many_spells_are_proven_with_the_same_plan_however_far_apart(relay, objective):
    settings = {"block": Block(relay=relay), "interarrival": 10, "allowance": (30, 60)}
    days, costs = [generate(4, seed, **settings).jobs for seed in range(8)], set()
    for gap in (3_600, 7 * DAY):
        jobs = [job for day, own in enumerate(days) for job in later(own, day * gap)]
        result = baselines.solve(Instance(jobs, settings["block"], objective))
        assert result.status == "optimal"
        costs.add(result.schedule.cost - (objective == "makespan") * 7_000 * gap)
    assert len(costs) == 1


def test_a_job_waits_across_a_gap_for_the_one_that_it_comes_after():
    jobs = [Job(0, 18), Job(0, 2), Job(40, 30, DAY, id="late"), Job(5, 0, after=["late"])]
    result = baselines.solve(Instance(jobs, objective="flow_time"))
    # The short job ends at 8 s and the long one at 34 s. The late one takes 16 s, the last 11 s.
    assert (result.status, result.value) == ("optimal", (8 + 34 + 16 + DAY + 16 + 11) / 4)


def test_ctrl_c_keeps_what_the_earlier_spells_have_gained(monkeypatch):
    def first_only(state):
        if searched:
            raise KeyboardInterrupt
        searched.append(state)
        yield from work(state)

    day = generate(10, 0, interarrival=10).jobs
    one, two = (Instance(jobs, objective="flow_time") for jobs in (day, [*day, *later(day, DAY)]))
    uninterrupted, first = baselines.solve(two), baselines.solve(one)
    searched, work = [], spells.work
    monkeypatch.setattr(spells, "work", first_only)
    result = baselines.solve(two)
    assert result.details == {"interrupted": True}
    assert sum(result.schedule.flow_times[:10]) == sum(first.schedule.flow_times)
    assert result.lower_bound < uninterrupted.value < result.value


def test_memory_does_not_grow_with_the_gaps():
    def peak(instance):
        baselines.solve(instance, effort=60)  # loads the kernels
        tracemalloc.start()
        try:
            baselines.solve(instance, effort=60)
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    busy = generate(60, 0, objective="flow_time", interarrival=20)
    usual = peak(busy)
    for seed in range(3):
        assert peak(dataclasses.replace(busy, jobs=with_gaps(busy.jobs, seed))) < 1.5 * usual


def test_a_long_list_that_mostly_comes_a_day_later_fits_into_the_soaks_memory():
    run_apart(
        "import asc_env, baselines, dataclasses as d;"
        "i = asc_env.generate(3000, 0, objective='flow_time', interarrival=20);"
        "late = [d.replace(job, release=job.release + 86400) for job in i.jobs[40:]];"
        "i = d.replace(i, jobs=[*i.jobs[:40], *late]);"
        "result = baselines.solve(i, effort=1200);"
        "assert result.lower_bound > 1.5 * asc_env.lower_bound(i), result"  # so it has used prices
    )
