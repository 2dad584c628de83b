import itertools

import pytest
from brute_force import optimal_cost
from hypothesis import given
from hypothesis import strategies as st
from support import EXPECTED, case, instances, random_real, random_remainder

from asc_env import Block, Instance, Job, lower_bound
from asc_env.kernel.bound import cost_bound
from asc_env.model.objectives import OBJECTIVES


@pytest.mark.parametrize("name", EXPECTED)
def test_it_is_never_above_a_known_optimum(name):
    assert 0 < lower_bound(case(name)) <= EXPECTED[name]["optimum"]


@given(instances(max_jobs=5, objectives=OBJECTIVES) | instances(3, "flexible", OBJECTIVES, 7))
def test_it_is_never_above_brute_force(instance):
    assert cost_bound(instance) <= optimal_cost(instance)


@given(
    st.lists(
        st.lists(st.integers(0, 19), min_size=2, max_size=2, unique=True), min_size=1, max_size=6
    ),
    st.integers(0, 30),
)
def test_it_is_exact_for_one_crane(moves, start):
    def seconds(order):
        stops = [start, *itertools.chain(*order)]
        return 6 * len(order) + sum(abs(a - b) for a, b in itertools.pairwise(stops))

    instance = Instance([Job(*move) for move in moves], Block(start_bays=(start, 40)))
    assert lower_bound(instance) == min(map(seconds, itertools.permutations(moves)))


def test_it_is_never_above_brute_force_with_real_cranes():
    for seed in range(200):
        instance = (random_real if seed % 2 else random_remainder)(seed, max_jobs=3, max_bays=8)
        assert cost_bound(instance) <= optimal_cost(instance), seed


def test_late_releases_raise_it():
    assert lower_bound(Instance([Job(0, 4, release=100), Job(4, 0, release=100)])) == 120


def test_jobs_that_queue_for_one_crane_raise_the_flow_time_bound():
    assert lower_bound(Instance([Job(0, 4)] * 3, objective="flow_time")) == (10 + 20 + 30) / 3
