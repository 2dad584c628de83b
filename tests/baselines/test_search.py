from itertools import islice

import numpy as np
import pytest
from support import EXPECTED, case

import baselines
from asc_env import Block, InputError, Study, check, generate
from asc_env.deadline import Deadline
from asc_env.model.objectives import OBJECTIVES
from baselines.search import diving, workers
from baselines.search.state import SearchState
from baselines.search.windows import annealing_windows

FLEXIBLE = Block(relay="flexible")


@pytest.mark.parametrize("n_jobs", [5, 10, 20, 50, 100, 200])
def test_it_proves_generated_instances(n_jobs):
    assert {baselines.solve(generate(n_jobs, seed)).status for seed in range(5)} == {"optimal"}


@pytest.mark.parametrize(("n_jobs", "seed", "interarrival"), [(50, 2, 20), (30, 900, 18)])
def test_dives_follow_a_bound_that_rises(monkeypatch, n_jobs, seed, interarrival):
    def watched(state, dive, target, *settings):
        margins.append(target - state.bound)
        return dive_on(state, dive, target, *settings)

    margins, dive_on = [], diving._dive_on
    monkeypatch.setattr(diving, "_dive_on", watched)
    baselines.solve(generate(n_jobs, seed, interarrival=interarrival), effort=600)
    assert min(margins) == 0


@pytest.mark.parametrize("seed", [1, 4, 6])
def test_it_proves_the_makespan_with_spread_releases(seed):
    assert baselines.solve(generate(50, seed, interarrival=20), effort=500).status == "optimal"


@pytest.mark.parametrize("objective", ["flow_time", "tardiness"])
def test_it_proves_the_means_at_20_jobs(objective):
    settings = {"objective": objective, "interarrival": 20, "allowance": (30, 90)}
    assert {baselines.solve(generate(20, s, **settings)).status for s in (1, 2, 3)} == {"optimal"}


@pytest.mark.parametrize("relay", ["fixed", "flexible", "none"])
@pytest.mark.parametrize("objective", OBJECTIVES)
def test_windows_improve_a_long_plan_with_real_moves(relay, objective):
    block = Block(relay=relay, handshake_capacity=2 if relay == "fixed" else None)
    settings = {"interarrival": 15, "allowance": (30, 90), "buried": 0.3, "tier_seconds": 1}
    instance = generate(120, 0, block=block, objective=objective, **settings)
    state = SearchState(instance, np.random.default_rng(0), Deadline(None), slices=1)
    first_in_first_out = state.cost
    for _ in islice(annealing_windows(state), 40):
        pass
    assert (check(state.schedule()), state.schedule().cost) == ([], state.cost)
    assert state.cost < 0.85 * first_in_first_out


def test_the_largest_instance_gets_a_schedule_at_any_effort():
    result = baselines.solve(generate(10_000, 0), effort=3)
    assert len({subtask.job for subtask in result.schedule.subtasks}) == 10_000


def test_ctrl_c_returns_the_best_schedule_so_far(monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    instance = generate(30, 0, objective="flow_time")
    monkeypatch.setattr(workers, "anneal", interrupt)
    result = baselines.solve(instance)
    assert result.details == {"interrupted": True}
    assert result.value <= baselines.solve(instance, "nearest").value


@pytest.mark.parametrize("seed", range(3))
def test_flexible_relay_beats_the_best_fixed_bay(seed):
    instance = generate(15, seed, block=FLEXIBLE)
    fixed = baselines.sweep(instance.with_block(relay="fixed")).best
    assert baselines.solve(instance, effort=0, start=fixed).value == fixed.value
    assert baselines.solve(instance, effort=200).value < fixed.value


def test_a_start_for_other_jobs_is_refused():
    with pytest.raises(InputError, match="start is not valid"):
        baselines.solve(generate(5, 0), start=baselines.solve(generate(5, 1)))


def test_the_whole_sweep_gives_the_known_curve():
    found = baselines.sweep(case("paper-10"), whole_curve=True)
    curve = EXPECTED["paper-10"]["optimum_by_handshake_bay"]
    assert found.values == found.bounds == {int(bay): value for bay, value in curve.items()}


def test_a_sweep_skips_the_bays_that_the_bound_rules_out():
    found = baselines.sweep(case("paper-10"))
    assert (found.best_bay, found.best.value, found.proven) == (18, 218, True)
    assert len(found.results) <= 3


def test_a_sweep_with_a_rule_proves_nothing():
    found = baselines.sweep(case("paper-10"), lambda i: baselines.solve(i, "nearest"))
    whole = baselines.sweep(
        case("paper-10"), lambda i: baselines.solve(i, "nearest"), whole_curve=True
    )
    assert (found.best.value, found.proven) == (whole.best.value, False)


def test_ctrl_c_ends_a_sweep_with_what_it_has():
    def nearest_twice(instance):
        if len(calls) == 2:
            raise KeyboardInterrupt
        calls.append(instance.block.handshake_bay)
        return baselines.solve(instance, "nearest")

    calls = []
    found = baselines.sweep(case("paper-10"), nearest_twice, whole_curve=True)
    assert (found.interrupted, list(found.results), found.proven) == (True, calls, False)
    assert (found.status(19), found.status(1)) == ("not_tried", "ruled_out")


def test_a_sweep_resumes_from_its_folder(tmp_path):
    first = baselines.sweep(case("paper-10"), study=Study(folder=tmp_path))
    again = baselines.sweep(case("paper-10"), lambda _: 1 / 0, study=Study(folder=tmp_path))
    assert again == first
