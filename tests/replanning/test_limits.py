import pytest

import baselines
from asc_env import Block, InputError, Instance, Job, Progress, Stop, Subtask


def with_past(past, n_open):
    done = [Subtask(str(i), "sea", 0, 5, 20 * i, 20 * i + 8) for i in range(past)]
    return Instance([Job(0, 5)] * (past + n_open), progress=Progress(20 * past, done))


def test_jobs_that_are_done_have_a_limit_of_their_own():
    later = Instance.from_dict(with_past(10_000, 1).to_dict())
    assert baselines.solve(later, "fifo").value == 200_000 + 5 + 11
    with pytest.raises(InputError, match="10,001 open jobs, and the limit is 10,000"):
        with_past(1, 10_001)
    with pytest.raises(InputError, match="20,001 jobs with those that are done"):
        with_past(20_000, 1)


def test_weights_that_could_overflow_a_cost_are_refused():
    slow = Block(bays=500, seconds_per_bay=3600, handling_seconds=0)
    heavy = Job(0, 501, weight=1000)
    with pytest.raises(InputError, match=r"the weights add up to 500,000, .* use smaller weights"):
        Instance([heavy] * 500, slow, "flow_time")
    assert Instance([heavy] * 500, slow, "makespan")
    stopped = Progress(0, stops=[Stop("sea", 0, 0, 10**12)])
    with pytest.raises(InputError, match="use smaller weights"):
        Instance([Job(0, 5, weight=1000)] * 2, objective="flow_time", progress=stopped)


def test_the_heaviest_list_that_is_taken_is_counted_exactly():
    """Sea brings one container after another to bay 250, and comes back empty."""
    slow = Block(bays=500, seconds_per_bay=3600, handling_seconds=0)
    result = baselines.solve(
        Instance([Job(0, 250, weight=1000)] * 399, slow, "flow_time"), effort=5
    )
    assert result.lower_bound <= result.value == 399 * 250 * 3600
