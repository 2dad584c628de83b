import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import EXPECTED, assert_drivable, case, instances, replay

from asc_env import Instance, Job, Subtask, check


def test_one_relayed_job_by_hand():
    assert replay(case("one-relayed-job"), [0, 0]).subtasks == (
        Subtask("0", "sea", 0, 20, 0, 23),
        Subtask("0", "land", 20, 30, 27, 40),
    )


@pytest.mark.parametrize(
    ("job", "cranes"),
    [(Job(0, 20), ["sea"]), (Job(20, 21), ["land"]), (Job(21, 19), ["land", "sea"])],
)
def test_a_job_is_split_only_if_the_handshake_bay_is_strictly_inside(job, cranes):
    assert [subtask.crane for subtask in replay(Instance([job]), [0, 0]).subtasks] == cranes


def test_an_operation_fills_a_gap_before_an_earlier_booking():
    schedule = replay(Instance([Job(20, 0, release=24), Job(20, 40)]), [0, 1])
    assert [(s.crane, s.pick) for s in schedule.subtasks] == [("land", 20), ("sea", 24)]


def test_a_gap_that_is_a_tick_too_short_is_not_filled():
    schedule = replay(Instance([Job(20, 0, release=23.999), Job(20, 40)]), [0, 1])
    assert [(s.crane, s.pick) for s in schedule.subtasks] == [("sea", 23.999), ("land", 27.999)]


@pytest.mark.parametrize("name", ["cplex", "ga"])
def test_the_printed_plans_give_the_printed_crane_orders(name):
    instance, plan = case("paper-10"), EXPECTED["paper-10"]["plans"][name]
    schedule = replay(instance, plan["dispatch"])
    for crane in ("sea", "land"):
        jobs = [(int(s.job), s.origin) for s in schedule.of(crane)]
        assert [i + 10 * (bay != instance.jobs[i].origin) for i, bay in jobs] == plan[crane]


@given(instances(max_jobs=12), st.data())
def test_any_order_gives_a_valid_schedule_that_can_be_driven(instance, data):
    schedule = replay(instance, data.draw(st.permutations(list(range(len(instance.jobs))) * 2)))
    assert check(schedule) == []
    assert_drivable(schedule)
