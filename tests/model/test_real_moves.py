"""Own handling times, precedence, moves within a bay, relay 'none' and a capacity, by hand."""

import pytest
from brute_force import optimal_cost
from support import MOVES, assert_drivable, case

from asc_env import Block, InputError, Instance, Job, Result, Schedule, Subtask, Wait, check
from asc_env.model.stock import handover_stock

ONE_PLACE = Instance([Job(0, 9), Job(0, 9)], Block(handshake_bay=2, handshake_capacity=1))


def broken(instance, *subtasks):
    return [rule for rule, _ in check(Schedule(instance, tuple(Subtask(*s) for s in subtasks)))]


@pytest.mark.parametrize("name", MOVES)
def test_brute_force_finds_each_known_optimum(name):
    assert case(name).value_of(optimal_cost(case(name))) == pytest.approx(MOVES[name]["optimum"])


@pytest.mark.parametrize("name", MOVES)
def test_they_are_written_as_format_2_and_read_back(name):
    data = case(name).to_dict()
    assert (data["format"], Instance.from_dict(data)) == (2, case(name))
    assert Result("none", case(name), None).to_dict()["format"] == 2


def test_own_times_hold_for_the_first_pick_and_the_last_drop_alone():
    instance = Instance([Job(0, 30, pick_seconds=10, drop_seconds=0.5)])
    second = ("0", "land", 20, 30, 34, 47)
    assert broken(instance, ("0", "sea", 0, 20, 0, 29.999), second) == ["travel"]
    schedule = Schedule(instance, (Subtask("0", "sea", 0, 20, 0, 30), Subtask(*second)))
    assert (check(schedule), schedule.makespan) == ([], 47.5)
    assert [schedule.handling(s) for s in schedule.subtasks] == [(10, 3), (3, 0.5)]


@pytest.mark.parametrize("slow", ["sea", "land"])
def test_a_long_operation_interferes_to_its_end(slow):
    picks = (100, 3) if slow == "sea" else (3, 100)
    jobs = [Job(20, end, pick_seconds=pick) for end, pick in zip((19, 21), picks, strict=True)]

    def with_the_other_at(time):
        sea, land = (20, time) if slow == "sea" else (time, 20)
        return ("0", "sea", 20, 19, sea, 300), ("1", "land", 20, 21, land, 300)

    assert broken(Instance(jobs), *with_the_other_at(120.999)) == ["interference"]
    assert broken(Instance(jobs), *with_the_other_at(121)) == []


def test_a_job_waits_for_the_end_of_those_before_it():
    instance = Instance([Job(0, 5, drop_seconds=9), Job(40, 39, release=2, after=[0])])
    first = ("0", "sea", 0, 5, 0, 8)
    assert broken(instance, first, ("1", "land", 40, 39, 16.999, 21)) == ["after"]
    schedule = Schedule(instance, (Subtask(*first), Subtask("1", "land", 40, 39, 17, 21)))
    assert Result("hand", instance, schedule).waits == [
        Wait("land", "1", 40, 0, 2, "release"),
        Wait("land", "1", 40, 2, 15, "after"),
    ]


def test_a_move_within_a_bay_is_never_handed_over_and_at_the_handshake_is_seas():
    instance = Instance([Job(20, 20)])
    assert broken(instance, ("0", "sea", 20, 20, 20, 23)) == []
    assert broken(instance, ("0", "land", 20, 20, 20, 23)) == ["route"]
    flexible = instance.with_block(relay="flexible")
    assert broken(flexible, ("0", "land", 20, 20, 20, 23)) == []
    assert broken(flexible, ("0", "sea", 20, 21, 20, 24), ("0", "land", 21, 20, 28, 32)) == [
        "route"
    ]


def test_a_move_that_takes_no_time_may_share_its_moment_with_another():
    jobs = [Job(5, 5, pick_seconds=0, drop_seconds=drop) for drop in (4, 0)]
    schedule = Schedule(Instance(jobs), tuple(Subtask(job, "sea", 5, 5, 5, 5) for job in "01"))
    assert (check(schedule), schedule.makespan) == ([], 9)
    assert_drivable(schedule)


def test_relay_none_has_the_flexible_reach_and_no_handover():
    instance = Instance([Job(0, 30)], Block(relay="none"))
    assert broken(instance, ("0", "sea", 0, 30, 0, 33)) == []
    assert broken(instance, ("0", "sea", 0, 20, 0, 23), ("0", "land", 20, 30, 27, 40)) == ["route"]


def test_a_full_handshake_bay_holds_up_the_next_drop():
    first = ("0", "sea", 0, 2, 0, 5), ("0", "land", 2, 9, 38, 48)
    last = ("1", "land", 2, 9, 58, 68)
    assert broken(ONE_PLACE, *first, ("1", "sea", 0, 2, 10, 15), last) == ["capacity"]
    subtasks = *first, ("1", "sea", 0, 2, 10, 42), last
    schedule = Schedule(ONE_PLACE, tuple(Subtask(*s) for s in subtasks))
    assert Result("hand", ONE_PLACE, schedule).waits == [Wait("sea", "1", 2, 15, 27, "capacity")]
    stock = [(change.time, change.stock) for change in handover_stock(schedule)]
    assert stock == [(5, 1), (41, 0), (42, 1), (61, 0)]


def test_no_handling_time_does_not_let_a_crane_swap_containers_at_a_full_bay():
    block = Block(bays=3, handling_seconds=0, handshake_capacity=1)
    instance = Instance([Job(0, 3), Job(4, 1)], block)
    sea = ("0", "sea", 0, 2, 0, 3), ("1", "sea", 2, 1, 3, 4)
    land = ("1", "land", 4, 2, 0, 2), ("0", "land", 2, 3, 4, 5)
    assert broken(instance, *sea, *land) == ["capacity"]


def test_a_pick_that_takes_no_time_still_waits_for_the_drop_before_it():
    instance = Instance([Job(0, 3), Job(3, 3, pick_seconds=0, drop_seconds=0)])
    assert broken(instance, ("0", "sea", 0, 3, 0, 6), ("1", "sea", 3, 3, 6, 6)) == ["overlap"]
    assert broken(instance, ("0", "sea", 0, 3, 0, 6), ("1", "sea", 3, 3, 9, 9)) == []


def chain(length, closed):
    return [Job(0, 1, after=[(i - 1) % length] if i or closed else []) for i in range(length)]


def test_a_chain_of_any_length_needs_no_recursion():
    assert len(Instance(chain(10_000, closed=False)).jobs) == 10_000


@pytest.mark.parametrize(
    ("jobs", "block", "message"),
    [
        (chain(3, closed=True), {}, "cycle: '0' after '2' after '1' after '0'"),
        (chain(1, closed=True), {}, r"jobs\[0\]: after makes a cycle: '0' after '0'"),
        (chain(10_000, closed=True), {}, "after 9,971 more after '0'"),
        ([Job(0, 1, id="a", after=["b"])], {}, "after of job 'a' names 'b', and no job has that"),
        ([Job(0, 1, after="b")], {}, "after must be a list of ids"),
        ([Job(0, 1, after=[*range(i)]) for i in range(450)], {}, "101,025 .* limit is 100,000"),
        ([Job(0, 1, pick_seconds=-1)], {}, "pick_seconds must be between 0 and 3,600"),
        ([Job(40, 40)], {}, "bay 40, which is an I/O point"),
        ([Job(0, 40, id="far")], {"relay": "none"}, "no one crane can carry job 'far'"),
        ([Job(0, 1)], {"handshake_capacity": 0}, "handshake_capacity must be between 1"),
        ([Job(0, 1)], {"handshake_capacity": 2, "relay": "none"}, "needs the fixed bay"),
    ],
)
def test_bad_input_names_its_place(jobs, block, message):
    with pytest.raises(InputError, match=message):
        Instance(jobs, Block(**block))
