"""The GA and the bay sweep under the rules of real cranes and vehicles."""

from functools import partial

import pytest
from brute_force import optimal_cost
from support import REAL, case, random_real

import baselines
from asc_env.model.block import RELAYS


@pytest.mark.parametrize("name", [name for name in REAL if "optimum" in REAL[name]])
def test_the_ga_finds_the_optimum_of_each_small_case(name):
    result = baselines.solve(case(name), "ga", generations=30)
    assert result.lower_bound <= result.value == pytest.approx(REAL[name]["optimum"])


@pytest.mark.parametrize("relay", RELAYS)
def test_the_ga_nearly_always_agrees_with_brute_force(relay):
    optimal = 0
    for seed in range(30):
        instance = random_real(seed, 3, relay, max_bays=7)
        first = ("random", "release")[seed % 2]
        result = baselines.solve(instance, "ga", generations=20, first_population=first)
        best = instance.value_of(optimal_cost(instance))
        assert result.lower_bound <= best <= result.value == result.details["history"][-1], seed
        optimal += result.value == best
    assert optimal >= 28


def test_a_sweep_finds_the_bay_that_brute_force_does():
    ruled_out = 0
    for seed in range(30):
        instance = random_real(seed, 4, "fixed", max_bays=7)
        optima = {
            bay: instance.value_of(optimal_cost(instance.with_block(handshake_bay=bay)))
            for bay in instance.block.relay_bays
        }
        found = baselines.sweep(instance, partial(baselines.solve, effort=30))
        assert (found.best.value, found.errors) == (min(optima.values()), {}), seed
        assert all(found.bounds[bay] <= optimum for bay, optimum in optima.items()), seed
        ruled_out += len(optima) - len(found.results)
    assert ruled_out
