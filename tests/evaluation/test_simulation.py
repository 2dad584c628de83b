"""A plan under uncertain handling: by hand, and against a longest path in plain Python."""

import dataclasses
import math
import random
from graphlib import TopologicalSorter
from itertools import pairwise, product
from statistics import NormalDist, fmean

import pytest
from support import dug_out, random_moves

import asc_env
import baselines
from asc_env import Block, InputError, InputWarning, Instance, Job, Result, Schedule, Subtask
from asc_env.model.histogram import histogram


def longest_paths(plan, realised):
    """By job, bay and kind, each operation's earliest start in ticks, with the plan's orders."""
    block, jobs = realised.block, {job.id: job for job in realised.jobs}
    pace, timed = round(1000 * block.seconds_per_bay), Schedule(realised, plan.subtasks)
    lengths, planned, arcs, floors, work = {}, {}, {}, {}, {}
    for crane, home in zip(("sea", "land"), block.start_bays, strict=True):
        work[crane] = []
        for s in plan.of(crane):
            pair = (s.job, s.origin, "pick"), (s.job, s.destination, "drop")
            for node, start, length in zip(pair, (s.pick, s.drop), timed.handling(s), strict=True):
                lengths[node], planned[node] = round(1000 * length), start
                arcs[node], floors[node] = [], round(1000 * jobs[s.job].release)
                work[crane].append(node)
        for first in work[crane][:1]:
            floors[first] = max(floors[first], abs(first[1] - home) * pace)
        for earlier, later in pairwise(work[crane]):
            arcs[later].append((earlier, abs(later[1] - earlier[1]) * pace))
    for sea, land in product(work["sea"], work["land"]):
        if (clearance := (block.safety_bays - land[1] + sea[1]) * pace) > 0:
            earlier, later = sorted([sea, land], key=planned.get)
            arcs[later].append((earlier, clearance))
    for job in realised.jobs:
        arcs[job.id, job.origin, "pick"] += [
            ((a, jobs[a].destination, "drop"), 0) for a in job.after
        ]
    starts = {}
    for node in TopologicalSorter({n: [a for a, _ in arcs[n]] for n in arcs}).static_order():
        starts[node] = max([floors[node], *(starts[a] + lengths[a] + gap for a, gap in arcs[node])])
    return starts


def starts_of(schedule):
    picks = {(s.job, s.origin, "pick"): round(1000 * s.pick) for s in schedule.subtasks}
    return picks | {(s.job, s.destination, "drop"): round(1000 * s.drop) for s in schedule.subtasks}


@pytest.mark.filterwarnings("ignore:the handling noise has no effect")
@pytest.mark.parametrize("noise", [0, 0.3, 3])
def test_every_start_is_the_longest_path_to_it(noise):
    online = 0
    for seed in range(150):
        instance = random_moves(seed, max_jobs=12)
        method = "online-blend" if instance.block.relay == "fixed" and seed % 2 else "random"
        if method != "random":
            instance = dataclasses.replace(instance, objective="flow_time")
        plan = baselines.solve(instance, method, seed=seed).schedule
        online += bool(plan.waypoints)
        simulation = asc_env.simulate(plan, noise, runs=2, seed=seed)
        assert simulation.schedule(0).instance == asc_env.realise(instance, noise, seed)
        for run in range(2):
            shift = simulation.schedule(run)
            assert asc_env.check(shift) == []
            assert starts_of(shift) == longest_paths(plan, shift.instance), seed
            assert (shift.value, shift.makespan) == (
                simulation.values[run],
                simulation.makespans[run],
            )
        assert simulation.value_without_noise <= plan.value
        assert noise or simulation.values == [simulation.value_without_noise] * 2
    assert online > 10


def test_the_right_of_way_stays_when_the_other_crane_could_go_first():
    jobs = [
        Job(0, 20, id="a", pick_seconds=30),
        Job(40, 20, id="b", pick_seconds=0, drop_seconds=0),
    ]
    legs = Subtask("a", "sea", 0, 20, 10, 60), Subtask("b", "land", 40, 20, 0, 64)
    simulation = asc_env.simulate(Schedule(Instance(jobs), legs), 0.5, runs=5)
    assert simulation.value_without_noise == 30 + 20 + 3 + 1
    for run, value in enumerate(simulation.values):
        a, _ = simulation.schedule(run).instance.jobs
        assert value == pytest.approx(a.pick_seconds + 20 + a.drop_seconds + 1)


def test_a_full_handshake_bay_and_an_earlier_job_still_hold_a_crane_up():
    plan = dug_out()
    shift = asc_env.simulate(plan, runs=1).schedule()
    assert starts_of(shift) == starts_of(plan)
    late = [s._replace(pick=s.pick + 100, drop=s.drop + 100) for s in plan.subtasks]
    slack = asc_env.simulate(Schedule(plan.instance, tuple(late)), runs=1)
    assert (slack.value.planned, slack.values, slack.jobs[0].slip) == (182, [82], -100)


def test_operations_that_take_no_time_may_be_listed_in_any_order():
    def stay(name, bay, *after):
        return Job(bay, bay, 5, None, name, 0, 0, after)

    jobs = [Job(0, 2, id="first", pick_seconds=3, drop_seconds=0), stay("a", 30, "first")]
    jobs += [stay("b", 2, "a"), stay("c", 2, "b"), stay("d", 30, "c")]
    jobs += [Job(2, 0, id="last", pick_seconds=0, drop_seconds=0, after=["d"])]
    legs = [
        Subtask(j.id, "sea" if j.origin < 20 else "land", j.origin, j.origin, 5, 5) for j in jobs
    ]
    legs[0], legs[-1] = Subtask("first", "sea", 0, 2, 0, 5), Subtask("last", "sea", 2, 0, 5, 7)
    for seed in range(20):
        random.Random(seed).shuffle(legs)
        plan = Schedule(Instance(jobs, Block(start_bays=(0, 30))), tuple(legs))
        shift = asc_env.simulate(plan, 1, runs=1, seed=seed).schedule()
        assert asc_env.check(shift) == []
        dropped = max(5, shift.instance.jobs[0].pick_seconds + 2)
        assert shift.makespan == pytest.approx(dropped + 2)


def test_the_figures_of_one_job_are_those_of_its_lognormal_pick():
    job = Job(0, 10, due=130, pick_seconds=100, drop_seconds=0)
    simulation = asc_env.simulate(baselines.solve(Instance([job])), 0.3, runs=4000)
    spread = math.sqrt(math.log(1.09))
    log_pick = NormalDist(math.log(100) - spread**2 / 2, spread)
    quantiles = [10 + math.exp(log_pick.inv_cdf(share)) for share in (0.5, 0.95)]
    assert simulation.value[:4] == pytest.approx([110, 110, *quantiles], rel=0.02)
    [risk] = simulation.jobs
    assert risk.late_chance == pytest.approx(1 - log_pick.cdf(math.log(120)), abs=0.02)
    lateness = fmean(max(0, value - 130) for value in simulation.values)
    assert (risk.mean_end, risk.mean_lateness) == pytest.approx(
        (fmean(simulation.values), lateness), abs=0.001
    )


def test_a_job_that_ends_at_its_due_time_is_not_late():
    jobs = [Job(0, 10, due=16), Job(40, 30, due=15.999), Job(40, 30, release=99)]
    simulation = asc_env.simulate(baselines.solve(Instance(jobs), "fifo"), runs=3)
    assert [job.late_chance for job in simulation.jobs] == [0, 1, 0]


def test_more_runs_only_append_and_another_seed_shares_none():
    plan = baselines.solve(asc_env.generate(20, seed=0), "nearest")
    few, many = (asc_env.simulate(plan, 0.3, runs=runs, seed=7).values for runs in (5, 20))
    assert (few, len(set(many))) == (many[:5], 20)
    assert not set(many) & set(asc_env.simulate(plan, 0.3, runs=20, seed=8).values)


def test_bad_arguments_are_refused_by_name():
    plan = dug_out()
    bad = {"handling_noise": [-1, 11, math.nan, "a"], "runs": [0, 1.5, 10**6], "seed": [-1, None]}
    for name, values in bad.items():
        for value in values:
            with pytest.raises(InputError, match=f"^{name} must be"):
                asc_env.simulate(plan, **{name: value})
    with pytest.raises(InputError, match="run must be between 0 and 1,"):
        asc_env.simulate(plan, runs=2).schedule(2)
    with pytest.raises(asc_env.InvalidScheduleError, match="coverage"):
        asc_env.simulate(Schedule(plan.instance, plan.subtasks[:2]))
    with pytest.raises(InputError, match="holds no schedule"):
        asc_env.simulate(Result("milp", plan.instance, None))
    with pytest.raises(InputError, match="must be a Result or a Schedule"):
        asc_env.simulate(plan.instance)


def test_noise_on_no_handling_time_is_pointed_out():
    plan = baselines.solve(Instance([Job(0, 10)], Block(handling_seconds=0)))
    with pytest.warns(InputWarning, match="has no effect"):
        assert asc_env.simulate(plan, 0.3, runs=2).values == [10, 10]
    with pytest.warns(InputWarning, match="has no effect"):
        asc_env.evaluate({"a": baselines.solve}, [plan.instance], handling_noise=0.3)


def test_a_histogram_has_round_edges_and_counts_everything():
    assert histogram([11, 14.999, 15, 29], 4) == ([10, 15, 20, 25, 30], [2, 1, 0, 1])
    assert histogram([11, 14.999, 15, 30], 4) == ([10, 20, 30, 40], [3, 0, 1])
    assert histogram([7, 7], 4) == ([7, 7.001], [2])


def test_the_chart_counts_every_run_and_shows_the_clock():
    instance = dataclasses.replace(dug_out().instance, objective="flow_time", start="08:00:00")
    figure = asc_env.simulate(Schedule(instance, dug_out().subtasks), 0.3, runs=50).chart()
    assert [axes.get_xlabel() for axes in figure.axes] == ["mean flow time (s)", "makespan (s)"]
    assert [sum(bar.get_height() for bar in axes.patches) for axes in figure.axes] == [50, 50]
    assert figure.axes[1].get_legend().get_texts()[0].get_text() == "planned: 82 s"
    [clock] = figure.axes[1].child_axes
    marks = dict(zip(clock.get_xticks(), clock.get_xticklabels(), strict=True))
    assert marks[90].get_text() == "08:01:30"
