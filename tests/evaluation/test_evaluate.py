from functools import partial

import pytest
from support import case, replay

import baselines
from asc_env import InputError, Instance, Job, Result, Schedule, evaluate, rollout
from asc_env.evaluation.statistics import estimate

# The optimum of each is 32 s. In the listed order they take 42 and 32 s.
PAIR = [Instance([Job(10, 0), Job(0, 10)]), Instance([Job(0, 10), Job(10, 0)])]


def listed(instance):
    return replay(instance, [0, 1])


def test_gaps_and_intervals_by_hand():
    evaluation = evaluate({"listed": listed, "search": baselines.solve}, PAIR)
    own, search = evaluation.summary()
    assert (own.group, own.value, own.proven, search.gap) == ("2 jobs", 37, True, (0, 0))
    assert own.gap == pytest.approx((15.625, 12.706 * 15.625), rel=1e-4)
    assert evaluation.compare("listed", "search")["2 jobs"] == pytest.approx((5, 63.53), rel=1e-4)
    assert [(r["method"], r["value"]) for r in evaluation.to_dict()["results"]] == [
        ("listed", 42),
        ("search", 32),
        ("listed", 32),
        ("search", 32),
    ]


def test_one_sample_has_no_interval():
    assert str(estimate([1.5])) == "1.50"


def test_a_gap_to_a_mere_bound_is_marked():
    nearest = {"nearest": partial(baselines.solve, method="nearest")}
    assert not evaluate(nearest, [case("crowded-handshake")]).summary()[0].proven
    assert evaluate(nearest, "peaks").summary()[0].proven


def test_a_users_policy_is_scored():
    policy = partial(rollout, policy=lambda observation: observation["action_mask"].argmax())
    assert [result.value for result in evaluate({"mine": policy}, PAIR).results] == [42, 32]


def test_a_false_bound_fails_its_run_and_moves_no_gap():
    solvers = {"boasts": lambda i: Result("x", i, listed(i), 42), "search": baselines.solve}
    evaluation = evaluate(solvers, PAIR[:1])
    assert "lower bound of 42 is above a schedule of 32" in evaluation.failures[0]
    assert evaluation.summary()[1].gap.mean == 0


def test_a_result_that_cannot_be_stored_fails_alone():
    solvers = {"odd": lambda i: Result("x", i, listed(i), details={"x": print}), "listed": listed}
    assert [row["status"] for row in evaluate(solvers, PAIR[:1]).rows()] == ["failed", "feasible"]


def test_failures_and_omissions_are_kept_apart_from_results():
    solvers = {
        "raises": lambda instance: 1 / 0,
        "cheats": lambda instance: Schedule(instance, ()),
        "swaps": lambda instance: baselines.solve(PAIR[1]),
        "skips": lambda instance: None,
        "listed": listed,
    }
    evaluation = evaluate(solvers, PAIR[:1])
    assert [row["status"] for row in evaluation.rows()] == ["failed"] * 3 + ["left_out", "feasible"]
    assert "ZeroDivisionError" in evaluation.failures[0]
    assert "is not scheduled" in evaluation.failures[1]


@pytest.mark.parametrize(
    ("solvers", "instances"), [(listed, PAIR), ({"a": listed}, []), ({"a": listed}, PAIR[0])]
)
def test_bad_arguments_are_refused(solvers, instances):
    with pytest.raises(InputError, match="must"):
        evaluate(solvers, instances)
