"""A false proof is the worst fault that the search could have."""

from itertools import islice, product

import numpy as np
import pytest
from brute_force import optimal_cost
from hypothesis import given, settings
from support import EXPECTED, MOVES, case, instances, random_moves

import baselines
from asc_env import Block, Instance, Job, Schedule, Subtask, check
from asc_env.deadline import Deadline
from asc_env.kernel.bound import cost_bound
from asc_env.kernel.orders import release_order, run_order
from asc_env.kernel.routing import new_yard
from asc_env.kernel.translation import book_as_given, read_schedule
from asc_env.kernel.yard import NEVER
from asc_env.model.block import RELAYS
from asc_env.model.objectives import OBJECTIVES
from asc_env.problems.generator import generate
from baselines.routes import direct_yard
from baselines.search import branch, windows
from baselines.search.beam.steps import MAX_JOBS_WITH_ALL_STOPS
from baselines.search.beam.worker import beams_by_prices, beams_by_work, bounding_by_prices
from baselines.search.routing_bound import best_routing
from baselines.search.state import SearchState
from baselines.search.tree import new_tree


def exhaust(instance, backwards, target=NEVER - 1):
    tree = new_tree(new_yard(instance), backwards)
    branch.restart(tree, target)
    branch.explore(tree, 10**8)
    assert branch.is_exhausted(tree)
    return tree


@pytest.mark.parametrize("name", EXPECTED)
def test_it_proves_each_known_optimum(name):
    result = baselines.solve(case(name))
    assert (result.status, result.value) == ("optimal", EXPECTED[name]["optimum"])


@given(instances(max_jobs=5, objectives=OBJECTIVES) | instances(3, "flexible", OBJECTIVES, 7))
@settings(max_examples=settings().max_examples * 3)
def test_it_proves_what_brute_force_finds(instance):
    optimum = optimal_cost(instance)
    result = baselines.solve(instance)
    assert (result.status, result.schedule.cost) == ("optimal", optimum)
    assert cost_bound(instance) <= optimum


@pytest.mark.parametrize("backwards", [False, True])
@given(instance=instances(max_jobs=5))
def test_the_tree_alone_is_exact_in_either_direction(instance, backwards):
    optimum = optimal_cost(instance)
    assert branch.proven_bound(exhaust(instance, backwards, optimum - 1)) == optimum
    tree = exhaust(instance, backwards)
    schedule = read_schedule(branch.best_yard(tree, instance, backwards), instance)
    assert (check(schedule), schedule.cost) == ([], optimum)


def alone(worker, instance):
    """The search's state once this worker, with no help, has closed the gap or given up."""
    state = SearchState(instance, np.random.default_rng(0), Deadline(None), slices=1)
    assert state.bound <= state.cost
    for _ in worker(state):
        if state.bound >= state.cost:
            break
    return state


@pytest.mark.parametrize("name", MOVES)
def test_it_proves_each_known_optimum_with_real_moves(name):
    result = baselines.solve(case(name))
    assert (result.status, result.value) == ("optimal", pytest.approx(MOVES[name]["optimum"]))


@pytest.mark.parametrize("backwards", [False, True])
def test_the_tree_alone_is_exact_with_real_moves(backwards):
    for seed in range(150):
        instance = random_moves(seed, 5, "fixed", "makespan")
        optimum = optimal_cost(instance)
        assert branch.proven_bound(exhaust(instance, backwards, optimum - 1)) == optimum, seed
        yard = branch.best_yard(exhaust(instance, backwards), instance, backwards)
        schedule = read_schedule(yard, instance)
        assert (check(schedule), schedule.cost) == ([], optimum), seed


@pytest.mark.parametrize(
    ("relay", "objective"),
    [pair for pair in product(RELAYS, OBJECTIVES) if pair != ("fixed", "makespan")],
)
def test_the_beam_alone_is_exact(relay, objective):
    worker = beams_by_work if objective == "makespan" else beams_by_prices
    for seed in range(60):
        instance = random_moves(seed, 3 if relay == "flexible" else 5, relay, objective, 9)
        state, optimum = alone(worker, instance), optimal_cost(instance)
        assert (state.bound, state.cost, check(state.schedule())) == (optimum, optimum, []), seed
        assert cost_bound(instance) <= optimum, seed


def routing_bound(instance):
    return best_routing(new_yard(instance), 10).bound


@pytest.mark.parametrize("relay", ["flexible", "none"])
def test_the_routing_bound_is_valid(relay):
    for seed in range(40):
        instance = random_moves(seed, 3, relay, "makespan", 7)
        assert routing_bound(instance) <= optimal_cost(instance), seed


def test_the_routing_bound_counts_from_the_first_release():
    block = Block(relay="flexible")
    now, late = (Instance([Job(0, 30, release)] * 4, block) for release in (0, 86_400))
    assert routing_bound(late) - routing_bound(now) == 86_400_000 - 40_000  # less one crossing


def test_the_routing_bound_shares_work_out_by_handing_over():
    # Alone, sea needs 4 × (6 + 30) + 3 × 30 = 234 s. The loaded work is 144 s, or 72 s each.
    instance = Instance([Job(0, 30)] * 4, Block(relay="flexible"))
    assert 72_000 < routing_bound(instance) < 234_000


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(("n_jobs", "relay"), [(6, "fixed"), (3, "flexible")])
def test_it_agrees_with_the_milp_on_odd_blocks(n_jobs, relay, seed):
    block = Block(
        bays=9,
        handshake_bay=4 + seed % 2,
        seconds_per_bay=1.5,
        safety_bays=2 + seed % 2,
        relay=relay,
    )
    instance = generate(n_jobs, seed, block=block, stack_moves=0.4, interarrival=3)
    search, milp = baselines.solve(instance), baselines.solve(instance, "milp")
    assert (search.status, milp.status, search.value) == ("optimal", "optimal", milp.value)


def test_the_bounds_allow_a_detour_that_shares_out_a_long_pick_and_drop():
    instance = random_moves(100_617, max_jobs=5)
    result = baselines.solve(instance, effort=300)
    assert result.lower_bound == result.value == baselines.solve(instance, "milp").value == 44.5


def test_the_flow_time_bound_of_a_longer_list_allows_such_a_detour():
    """Sea is free for the long pick and land for the long drop, and no bay lies between the two."""
    jobs = [Job(4, 5, id="long", pick_seconds=60, drop_seconds=60)]
    plan = [Subtask("long", "sea", 4, 3, 4, 65), Subtask("long", "land", 3, 5, 69, 74)]
    for crane, ends, first in (("land", (10, 9), 0), ("sea", (0, 1), 80)):
        for release in range(first, first + 50, 10):
            jobs.append(Job(*ends, release, id=f"at {release}"))
            plan.append(Subtask(f"at {release}", crane, *ends, release, release + 4))
    assert len(jobs) > MAX_JOBS_WITH_ALL_STOPS  # so that no beam proves it, only the prices
    instance = Instance(jobs, Block(bays=9, relay="flexible"), "flow_time")
    by_hand = Schedule(instance, tuple(sorted(plan, key=lambda subtask: subtask.pick)))
    # The long job ends at 134 s, and each of the ten others takes 7 s.
    assert (check(by_hand), by_hand.cost) == ([], 204_000)

    # The bound never exceeds the best plan that is known, so this search knows only a poor one.
    state = SearchState(instance, np.random.default_rng(0), Deadline(None), 1_000)
    direct = direct_yard(instance)
    run_order(direct, release_order(direct))
    state.offer(direct)
    for _ in islice(bounding_by_prices(state), 200):
        pass
    assert cost_bound(instance) < state.bound <= by_hand.cost < state.cost
    assert baselines.solve(instance, effort=300).lower_bound <= by_hand.value


@pytest.mark.parametrize("seed", range(3))
def test_a_window_stays_within_a_plan_that_another_worker_has_shortened(monkeypatch, seed):
    improve, starts = windows._improve, []

    def watched(yard, order, start, *rest):
        starts.append(len(order) - start)
        assert starts[-1] > 0
        return improve(yard, order, start, *rest)

    monkeypatch.setattr(windows, "_improve", watched)
    instance = generate(80, seed, block=Block(relay="flexible"))
    state = SearchState(instance, np.random.default_rng(0), Deadline(None), 1_000)
    relayed = new_yard(instance)
    run_order(relayed, release_order(relayed))
    state.offer(relayed)
    worker = windows.annealing_windows(state)
    while not starts or starts[-1] > 27:  # until the next window begins beyond the 80th subtask
        next(worker)
    direct = state.new_yard()
    book_as_given(direct, baselines.solve(instance, "guided").schedule)
    state.offer(direct)
    count = len(starts)
    while len(starts) < count + 2:
        next(worker)
