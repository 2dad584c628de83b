"""What holds for every method."""

import pytest
from hypothesis import given, settings
from support import EXPECTED, assert_drivable, case, instances, random_moves

import baselines
from asc_env import Block, InputError, Instance, Job, Result, check, generate
from asc_env.model.objectives import OBJECTIVES

QUICK = {
    "random": {},
    "fifo": {},
    "nearest": {},
    "edd": {},
    "atc": {},
    "timely": {},
    "guided": {},
    "ga": {"population": 21, "generations": 10},
    "search": {"effort": 12},
}
ONLINE = [method for method in baselines.METHODS if method.startswith("online")]


@pytest.mark.parametrize("method", QUICK)
def test_no_method_beats_a_known_optimum_or_bounds_above_it(method):
    for name, expected in EXPECTED.items():
        result = baselines.solve(case(name), method, **QUICK[method])
        assert result.lower_bound <= expected["optimum"] <= result.value


@pytest.mark.parametrize("method", QUICK)
@given(instance=instances(12, "fixed", OBJECTIVES) | instances(12, "flexible", OBJECTIVES))
@settings(max_examples=30)
def test_every_problem_gets_a_valid_schedule(method, instance):
    result = baselines.solve(instance, method, **QUICK[method])
    assert check(result.schedule) == []
    assert_drivable(result.schedule)
    assert Result.from_dict(result.to_dict()) == result


@pytest.mark.parametrize("method", ONLINE)
@given(instance=instances(12, "fixed", OBJECTIVES[1:]))
@settings(max_examples=20)
def test_online_methods_take_only_open_actions(method, instance):
    result = baselines.solve(instance, method)
    assert (result.details["online"], result.details["invalid_actions"]) == (True, 0)
    assert Result.from_dict(result.to_dict()) == result


@pytest.mark.parametrize("method", ["random", "ga", "search"])
def test_a_seed_repeats_a_run(method):
    instance = generate(60, 0, block=Block(relay="flexible"))
    options = {"effort": 60} if method == "search" else QUICK[method]
    runs = [baselines.solve(instance, method, seed=s, **options).schedule for s in (1, 1, 2)]
    assert runs[0] == runs[1] != runs[2]


def test_fifo_and_nearest_by_hand():
    instance = Instance([Job(15, 0, release=1), Job(10, 0), Job(2, 0, release=3)])

    def order(method):
        return [subtask.job for subtask in baselines.solve(instance, method).schedule.subtasks]

    assert (order("fifo"), order("nearest")) == (["1", "0", "2"], ["2", "1", "0"])


def test_the_due_date_rules_by_hand():
    # One is due first but far and long, one is at hand and just as late, and one has time to spare.
    jobs = [Job(18, 1, due=5), Job(0, 2, due=6), Job(0, 1, due=900), Job(0, 3, 500, due=1)]

    def order(method):
        return [s.job for s in baselines.solve(Instance(jobs), method).schedule.subtasks]

    assert (order("edd"), order("atc")) == (["0", "1", "2", "3"], ["1", "0", "2", "3"])


@pytest.mark.parametrize("method", [*QUICK, *ONLINE])
def test_every_method_takes_real_moves(method):
    for seed in range(40):
        online = ("fixed", "flow_time") if method in ONLINE else ()
        result = baselines.solve(random_moves(seed, 14, *online), method, **QUICK.get(method, {}))
        assert_drivable(result.schedule)
        assert Result.from_dict(result.to_dict()) == result


@pytest.mark.parametrize("method", QUICK)
def test_a_chain_of_10_000_jobs_is_planned_in_its_order(method):
    jobs = [Job(5, 5, after=[index + 1] if index < 9_999 else []) for index in range(10_000)]
    options = {"population": 2, "generations": 1} if method == "ga" else QUICK[method]
    assert baselines.solve(Instance(jobs), method, **options).value == 5 + 6 * 10_000


@pytest.mark.parametrize("method", ["ga", "search"])
def test_no_time_at_all_still_gives_a_schedule(method):
    assert baselines.solve(generate(300, 0), method, time_limit=0).status == "feasible"


@pytest.mark.parametrize(
    ("method", "settings", "options", "message"),
    [
        ("serch", {}, {}, "did you mean 'search'"),
        ("ga", {}, {"populaton": 5}, "did you mean 'population'"),
        ("ga", {}, {"crossover": 2}, "crossover must be between 0 and 1"),
        ("fifo", {}, {"effort": 2}, "fifo takes no options"),
        ("search", {}, {"time_limit": -1}, "time_limit must be between"),
        ("search", {}, {"seed": -1}, "seed must be between"),
        ("milp", {}, {"solver": "hihgs"}, "did you mean 'highs'"),
        ("milp-paper", {"block": Block(relay="flexible")}, {}, "does not support flexible relay"),
        ("online-blend", {}, {}, "does not support the objective makespan"),
        ("online-fifo", {"block": Block(relay="flexible")}, {}, "does not support flexible relay"),
    ],
)
def test_what_a_method_cannot_do_is_refused_by_name(method, settings, options, message):
    with pytest.raises(InputError, match=message):
        baselines.solve(generate(3, 0, **settings), method, **options)
