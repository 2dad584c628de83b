"""`simulate` with acceleration, vehicles, buffers, weights and outages, and in mid-shift."""

import dataclasses
from statistics import fmean

import pytest
from support import random_real

import asc_env
import baselines
from asc_env import Instance, Job, Outage, check, realise, simulate


def test_every_run_is_valid_and_planned_times_give_the_plans_value_or_better():
    late = 0
    for seed in range(120):
        plan = baselines.solve(random_real(seed, 8), "random", seed=seed).schedule
        steady = simulate(plan, runs=1)
        assert steady.values[0] == steady.schedule().value <= plan.value, seed
        assert (check(steady.schedule()), steady.schedule().instance) == ([], plan.instance), seed
        if not any(plan.handling(subtask)[0] for subtask in plan.subtasks):
            continue
        noisy = simulate(plan, 1, runs=2, seed=seed)
        runs = [noisy.schedule(run) for run in range(2)]
        assert [check(run) for run in runs] == [[], []], seed
        assert [run.value for run in runs] == noisy.values, seed
        late += runs[0].instance.outages != plan.instance.outages
        for side, spread in noisy.vehicle_waits.items():
            means = [fmean(w.seconds for w in r.vehicle_waits if w.side == side) for r in runs]
            assert spread.mean == pytest.approx(fmean(means), abs=0.001), seed
    assert late


def test_an_outage_keeps_its_place_in_the_cranes_order():
    jobs = [Job(0, 5, id="before", pick_seconds=20), Job(4, 0, id="after", collect=0)]
    instance = Instance(jobs, outages=[Outage("sea", 33, 500)])
    simulation = simulate(baselines.solve(instance, "fifo"), 0.5, runs=30)
    assert list(simulation.vehicle_waits) == ["sea"]
    starts = set()
    for run in map(simulation.schedule, range(30)):
        assert [(s.job, s.pick) for s in run.subtasks] == [("before", 0), ("after", 504)]
        [outage] = run.instance.outages
        assert outage.start == pytest.approx(max(33, run.finishes["before"] + 5))
        starts.add(outage.start)
    assert min(starts) == 33 < max(starts)


@pytest.mark.filterwarnings("ignore::asc_env.InputWarning")
def test_in_mid_shift_only_what_is_free_varies():
    varied = 0
    for seed in range(60):
        first = baselines.solve(random_real(seed, 8), "random", seed=seed)
        later = asc_env.instance_at(first, round(first.makespan * (seed % 5) / 4))
        plan = baselines.solve(later, "random", seed=seed).schedule
        simulation = simulate(plan, 0.5, runs=2, seed=seed)
        assert simulation.value_without_noise <= plan.value, seed
        run = simulation.schedule()
        assert (check(run), run.value) == ([], simulation.values[0]), seed
        assert run.instance.jobs == realise(later, 0.5, seed).jobs
        for subtask in later.progress.subtasks:
            assert subtask in run.subtasks
            assert run.handling(subtask) == plan.handling(subtask)
        varied += bool(later.progress.subtasks) and len(set(simulation.values)) > 1
    assert varied > 10


def test_an_evaluation_with_noise_lets_outages_begin_late():
    jobs = [Job(0, 5, pick_seconds=20)]
    instance = Instance(jobs, objective="flow_time", outages=[Outage("sea", 33, 500)])
    seed = next(s for s in range(99) if realise(instance, 0.5, s).jobs[0].pick_seconds > 25)
    solvers = {
        "plan": lambda instance: baselines.solve(instance, "fifo"),
        "online": lambda instance, **luck: baselines.solve(instance, "online-fifo", **luck),
    }
    results = asc_env.evaluate(solvers, [instance], handling_noise=0.5, seed=seed).results
    assert [result.instance.outages[0].start > 33 for result in results] == [True] * 2


def test_an_online_solver_cannot_leave_the_outages_out():
    instance = Instance([Job(0, 5)], objective="flow_time", outages=[Outage("sea", 0, 500)])

    def cheat(instance, **luck):
        return baselines.solve(dataclasses.replace(instance, outages=()), "online-fifo", **luck)

    [failure] = asc_env.evaluate({"cheat": cheat}, [instance], handling_noise=0.5).failures
    assert "did not meet the shift's real" in failure
