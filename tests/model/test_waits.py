import pytest
from support import EXPECTED, case, replay

from asc_env import Block, Instance, Job, Outage, Schedule, Subtask
from asc_env.model.waits import Wait, utilisation, waits


@pytest.mark.parametrize(
    ("sea_job", "land_job", "wait"),
    [
        (Job(0, 20), Job(40, 20), Wait("land", "1", 20, 23, 4, "interference", "TT")),
        (Job(20, 0, release=21), Job(40, 20), Wait("land", "1", 20, 23, 2, "interference", "ST")),
        (Job(0, 20), Job(20, 40), Wait("land", "1", 20, 20, 7, "interference", "TS")),
        (Job(20, 0), Job(20, 40), Wait("land", "1", 20, 20, 4, "interference", "SS")),
    ],
)
def test_the_four_modes_by_hand(sea_job, land_job, wait):
    found = waits(replay(Instance([sea_job, land_job]), [0, 1]))
    assert [w for w in found if w.cause == "interference"] == [wait]


def test_waiting_for_a_container_is_no_interference():
    schedule = replay(case("one-relayed-job"), [0, 0])
    assert waits(schedule) == [Wait("land", "0", 20, 20, 7, "handover")]
    assert (utilisation(schedule, "sea"), utilisation(schedule, "land")) == (26 / 43, 36 / 43)


def test_waiting_for_a_release_is_told_apart():
    schedule = replay(Instance([Job(5, 0, release=12.5)]), [0])
    assert waits(schedule) == [Wait("sea", "0", 5, 5, 7.5, "release")]


def test_the_papers_cplex_plan_has_no_interference():
    assert waits(replay(case("paper-10"), EXPECTED["paper-10"]["plans"]["cplex"]["dispatch"])) == []


def test_a_drop_waits_for_room_although_its_crane_picks_at_the_same_tick():
    """The bay is full from 7 s until sea takes `a` at 19 s. Land is there from 18 s on."""
    block = Block(bays=11, handling_seconds=0, handshake_capacity=2)
    jobs = [Job(10, 0, id="a"), Job(3, 12, id="b"), Job(12, 3, release=12, id="c")]
    subtasks = [
        Subtask("a", "land", 10, 6, 2, 6),
        Subtask("b", "sea", 3, 6, 3, 7),
        Subtask("c", "land", 12, 6, 12, 20),
        Subtask("a", "sea", 6, 0, 19, 25),
        Subtask("b", "land", 6, 12, 20, 26),
        Subtask("c", "sea", 6, 3, 31, 34),
    ]
    found = waits(Schedule(Instance(jobs, block), tuple(subtasks)))
    assert [(w.time, w.seconds, w.cause) for w in found if w.job == "c"] == [(18, 2, "capacity")]


@pytest.mark.parametrize(
    ("places", "expected"),
    [(0, [("0", 16, 84), ("1", 116, 34)]), (1, [("1", 32, 68)]), (2, [])],
)
def test_a_drop_waits_for_its_vehicle_or_a_place(places, expected):
    jobs = [Job(5, 0, collect=100), Job(5, 0, collect=150)]
    instance = Instance(jobs, Block(buffer_places=(places, 0), start_bays=(13, 40)))
    found = waits(replay(instance, [0, 1]))
    assert [(w.job, w.time, w.seconds) for w in found] == expected
    assert all(wait.cause == "vehicle" for wait in found)


def test_the_time_before_an_outage_in_which_no_job_fits_counts_as_the_outage():
    outages = [Outage("sea", 20, 50), Outage("sea", 500, 600), Outage("land", 10, 900)]
    schedule = replay(Instance([Job(5, 2, release=12)], outages=outages), [0])
    assert waits(schedule) == [
        Wait("sea", "0", 5, 0, 12, "release"),
        Wait("sea", "0", 5, 12, 38, "outage"),
    ]
    assert (utilisation(schedule, "sea"), utilisation(schedule, "land")) == (14 / 64, 0)
