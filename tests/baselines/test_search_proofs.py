"""A false proof is the worst fault that the search could have."""

import pytest
from brute_force import optimal_cost
from hypothesis import given, settings
from support import EXPECTED, case, instances

import baselines
from asc_env import Block, Instance, Job, check
from asc_env.kernel.bound import cost_bound
from asc_env.kernel.yard import NEVER, read_schedule
from asc_env.model.instance import OBJECTIVES
from asc_env.problems.generator import generate
from baselines.search import branch
from baselines.search.routing_bound import routing_bound
from baselines.search.tree import new_tree


def exhaust(instance, backwards, target=NEVER - 1):
    tree = new_tree(instance, backwards)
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


@given(instances(5, "fixed", OBJECTIVES[1:]) | instances(3, "flexible", OBJECTIVES, 7))
def test_the_tree_alone_is_exact_for_the_other_problems(instance):
    assert branch.proven_bound(exhaust(instance, backwards=False)) == optimal_cost(instance)


@given(instances(3, "flexible", max_bays=7))
def test_the_routing_bound_is_valid(instance):
    assert 0 < routing_bound(instance, 10) <= optimal_cost(instance)


def test_the_routing_bound_shares_work_out_by_handing_over():
    # Alone, sea needs 4 × (6 + 30) + 3 × 30 = 234 s. The loaded work is 144 s, or 72 s each.
    instance = Instance([Job(0, 30)] * 4, Block(relay="flexible"))
    assert 72_000 < routing_bound(instance, 10) < 234_000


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
