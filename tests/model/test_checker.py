import pytest

from asc_env import Block, Instance, Job, Result, Schedule, Subtask, check
from asc_env.model.result import InvalidScheduleError
from asc_env.model.schedule import Waypoint

# Worked out by hand. Land takes over "a" one second after its drop ends, and sea then picks "b"
# one second after land's pick ends.
INSTANCE = Instance([Job(0, 30, id="a"), Job(20, 5, release=10, due=45, id="b")])
VALID = (
    Subtask("a", "sea", 0, 20, 0, 23),
    Subtask("a", "land", 20, 30, 27, 40),
    Subtask("b", "sea", 20, 5, 31, 49),
)


def changed(index, **fields):
    return tuple(s._replace(**fields) if i == index else s for i, s in enumerate(VALID))


def rules(subtasks, instance=INSTANCE, waypoints=()):
    return {violation.rule for violation in check(Schedule(instance, subtasks, waypoints))}


def test_the_valid_schedule_passes_in_any_order():
    assert rules(VALID) == rules(VALID[::-1]) == set()


@pytest.mark.parametrize(
    ("subtasks", "expected"),
    [
        (changed(1, crane="Land"), {"form"}),
        (changed(1, origin=20.5), {"form"}),
        (changed(1, pick=float("nan")), {"form"}),
        (VALID[:2], {"coverage"}),
        ((*VALID, Subtask("c", "sea", 5, 0, 60, 70)), {"coverage"}),
        ((VALID[0], VALID[2]), {"route"}),
        ((*VALID, Subtask("b", "sea", 20, 5, 70, 90)), {"route"}),
        (changed(2, destination=6), {"route"}),
        (changed(1, origin=21), {"route"}),
        (changed(2, crane="land", pick=60, drop=80), {"reach"}),
        (changed(1, pick=20), {"handover", "interference"}),
        (changed(1, pick=26.999), {"interference"}),
        (changed(2, pick=30.999), {"interference"}),
        (changed(0, drop=22.999), {"travel"}),
        (changed(0, pick=-1), {"travel", "release"}),
        (changed(2, pick=49, drop=31), {"overlap", "travel"}),
        (changed(0, drop=90), {"overlap", "handover"}),
    ],
)
def test_each_corruption_is_named(subtasks, expected):
    assert rules(subtasks) == expected


def test_a_pick_before_the_release_is_named():
    instance = Instance([Job(0, 5, release=1.5)])
    assert rules((Subtask("0", "sea", 0, 5, 1, 9),), instance) == {"release"}


def test_the_start_bay_counts():
    instance = Instance([Job(0, 5)], Block(start_bays=(4, 40)))
    assert rules((Subtask("0", "sea", 0, 5, 3, 11),), instance) == {"travel"}


def test_a_handover_elsewhere_needs_flexible_relay():
    legs = Subtask("0", "sea", 0, 25, 0, 28), Subtask("0", "land", 25, 30, 32, 40)
    assert rules(legs, Instance([Job(0, 30)])) == {"route", "reach"}
    assert rules(legs, Instance([Job(0, 30)], Block(relay="flexible"))) == set()


def test_cranes_that_would_pass_each_other_interfere():
    instance = Instance([Job(0, 35), Job(40, 5)], Block(relay="flexible"))
    sea = Subtask("0", "sea", 0, 35, 0, 38)
    # Sea's drop ends at 41, and the clearance is 1 + 30 s.
    assert rules((sea, Subtask("1", "land", 40, 5, 0, 71)), instance) == {"interference"}
    assert rules((sea, Subtask("1", "land", 40, 5, 0, 72)), instance) == set()


def test_waypoints_are_held_to_the_speed_limit_and_the_rail():
    assert rules(VALID, waypoints=(Waypoint("land", 30, 5),)) == {"travel"}
    assert rules(VALID, waypoints=(Waypoint("land", 41, 1),)) == {"reach"}


@pytest.mark.parametrize(
    ("objective", "value"), [("makespan", 52), ("flow_time", 42.5), ("tardiness", 3.5)]
)
def test_the_objectives_by_hand(objective, value):
    assert Schedule(Instance(INSTANCE.jobs, objective=objective), VALID).value == value


def test_no_result_is_built_on_an_invalid_schedule():
    with pytest.raises(InvalidScheduleError, match="job 'b' is not scheduled"):
        Result("mine", INSTANCE, Schedule(INSTANCE, VALID[:2]))


def test_optimal_means_that_the_bound_equals_the_value():
    schedule = Schedule(INSTANCE, VALID)
    assert Result("mine", INSTANCE, schedule, 52).status == "optimal"
    assert Result("mine", INSTANCE, schedule, 51.999).status == "feasible"
    assert Result("mine", INSTANCE, None, 40).status == "no_solution"


@pytest.mark.parametrize(
    ("claim", "rule"),
    [
        ({"value": 51}, "value"),
        ({"makespan": 53}, "makespan"),
        ({"status": "optimal"}, "status"),
        ({"status": "no_solution"}, "status"),
        ({"lower_bound": 53}, "bound"),
    ],
)
def test_a_false_claim_in_a_result_is_named(claim, rule):
    data = Result("mine", INSTANCE, Schedule(INSTANCE, VALID), 40).to_dict()
    with pytest.raises(InvalidScheduleError) as caught:
        Result.from_dict(data | claim)
    assert [violation.rule for violation in caught.value.violations] == [rule]
