import pytest
from support import EXPECTED, case, replay

from asc_env import Instance, Job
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
