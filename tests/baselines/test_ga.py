import numpy as np
from support import case

import baselines
from asc_env import Block, Instance, Job, generate
from baselines.ga import pmx


def test_pmx_by_hand():
    one, other = np.int32([0, 1, 2, 3, 4, 5, 6, 7, 8]), np.int32([3, 4, 1, 0, 7, 6, 5, 8, 2])
    pmx(one, other, 3, 7, np.empty((2, 9), np.int32))
    assert one.tolist() == [3, 1, 2, 0, 7, 6, 5, 4, 8]
    assert other.tolist() == [0, 7, 1, 3, 4, 5, 6, 8, 2]


def test_the_history_falls_to_the_result():
    result = baselines.solve(generate(30, 0), "ga", generations=40)
    history = result.details["history"]
    assert len(history) == 41
    assert history == sorted(history, reverse=True)
    assert history[0] > history[-1] == result.value


def test_with_no_variation_it_keeps_its_first_best():
    result = baselines.solve(generate(30, 0), "ga", generations=5, crossover=0, mutation=0)
    assert len(set(result.details["history"])) == 1


def test_its_best_of_ten_runs_is_no_worse_than_the_papers():
    assert min(baselines.solve(case("paper-10"), "ga", seed=s).value for s in range(10)) <= 225


def test_the_relay_gene_shares_out_one_sided_work():
    # Sea alone would need 6 × 44 + 5 × 38 = 454 s.
    result = baselines.solve(Instance([Job(0, 38)] * 6, Block(relay="flexible")), "ga")
    assert result.value < 350


def test_a_first_population_in_order_of_release_is_the_fair_one_for_spread_releases():
    instance = generate(60, 0, interarrival=20, objective="flow_time")
    paper, fair = (
        baselines.solve(instance, "ga", first_population=p) for p in ("random", "release")
    )
    assert fair.value < min(0.5 * paper.value, baselines.solve(instance, "fifo").value)
