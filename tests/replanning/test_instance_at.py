"""Cases worked out by hand, with a second for a bay and three for an operation."""

from dataclasses import replace

import pytest

import baselines
from asc_env import (
    Block,
    InputError,
    InputWarning,
    Instance,
    Job,
    Outage,
    Progress,
    Result,
    Schedule,
    Stop,
    Subtask,
    check,
    instance_at,
)
from asc_env.model.changes import changes

pytestmark = pytest.mark.filterwarnings("error::asc_env.InputWarning")

IN, OVER, OUT = Job(0, 10, id="in"), Job(5, 30, id="over"), Job(15, 0, id="out", due=90)
SUBTASKS = (
    Subtask("in", "sea", 0, 10, 0, 13),
    Subtask("over", "sea", 5, 20, 21, 39),
    Subtask("over", "land", 20, 30, 60, 73),
    Subtask("out", "sea", 15, 0, 47, 65),
)


def result_of(jobs, subtasks, **keywords):
    instance = Instance(jobs, **keywords)
    return Result("by hand", instance, Schedule(instance, subtasks))


HELD = Subtask("held", "sea", 10, 0, 10, 900)
PLAN = result_of([IN, OVER, OUT], SUBTASKS)


def fifo(instance):
    return baselines.solve(instance, "fifo")


@pytest.mark.parametrize(
    ("now", "settled"),
    # Sea sets off at 16 and at 42. Land has to leave bay 40 at 40, to be at bay 20 at 60.
    [(0, 0), (0.001, 1), (16, 1), (16.001, 2), (40, 2), (40.001, 3), (42.001, 4), (500, 4)],
)
def test_a_subtask_is_settled_once_its_crane_has_had_to_set_off(now, settled):
    assert set(instance_at(PLAN, now).progress.subtasks) == set(SUBTASKS[:settled])


def test_an_idle_crane_stands_where_it_had_to_give_way():
    subtasks = Subtask("a", "sea", 0, 20, 0, 23), Subtask("b", "land", 20, 40, 27, 50)
    plan = result_of([Job(0, 20, id="a"), Job(20, 40, id="b")], subtasks)
    new = fifo(instance_at(plan, 100, jobs=[Job(10, 0, id="c")]))
    assert new.schedule.of("sea")[-1].pick == 100 + (19 - 10)


def test_the_checker_judges_only_what_is_free():
    quick = Subtask("in", "sea", 0, 10, 0, 4)
    instance = Instance([IN, OUT], progress=Progress(50, [quick]))
    out = Subtask("out", "sea", 15, 0, 55, 73)

    def broken(*subtasks):
        return [fault.rule for fault in check(Schedule(instance, subtasks))]

    assert broken(quick, out) == []
    assert broken(quick, out._replace(pick=54.999)) == ["now"]
    assert broken(quick, out._replace(drop=72)) == ["travel"]
    assert "settled" in broken(SUBTASKS[0], out)


def test_a_stopped_crane_blocks_the_rail_where_its_work_ends():
    later = instance_at(PLAN, 30, stopped={"sea": 200})
    assert later.progress.stops == (Stop("sea", 20, 42, 200),)
    new = fifo(later)
    assert [s.pick for s in new.schedule.subtasks[2:]] == [201, 205]
    assert {fault.rule for fault in check(Schedule(later, SUBTASKS))} == {"now", "interference"}
    assert instance_at(new, 100).progress.stops == later.progress.stops
    repaired = fifo(instance_at(new, 100, stopped={"sea": 100}))
    assert [s.pick for s in repaired.schedule.subtasks[2:]] == [105, 120]


def test_a_crane_that_has_set_off_waits_for_one_that_stops_in_its_way():
    later = instance_at(PLAN, 41, stopped={"sea": 200})
    assert later.progress.subtasks[-1] == Subtask("over", "land", 20, 30, 201, 214)


def test_a_job_that_is_gone_is_cancelled_unless_it_has_begun():
    new = Job(40, 35, id="new", after=["out", "in"], due=40)
    with pytest.warns(InputWarning, match="'over' is gone from the list, but its container is"):
        later = instance_at(PLAN, 30, jobs=[new])
    assert later.jobs == (IN, OVER, replace(new, after=("in",)))
    found = changes(PLAN, result := fifo(later))
    assert (found.added, found.cancelled, found.changed) == (["new"], ["out"], {})
    assert found.newly_late == {"new": result.schedule.finishes["new"] - 40}
    assert found.next_orders["sea"] == [SUBTASKS[1]]
    assert {s.job for s in found.next_orders["land"]} == {"over", "new"}


def test_a_container_on_its_way_waits_for_a_late_truck():
    jobs = [IN, OVER, replace(OUT, collect=300)]
    new = fifo(instance_at(PLAN, 55, jobs=jobs))
    assert new.schedule.of("sea")[-1] == Subtask("out", "sea", 15, 0, 47, 300)
    assert changes(PLAN, new)[2:4] == ({"out": ["collect"]}, {"out": 213})
    with pytest.warns(InputWarning, match="'out' counts as dropped at 65 s"):
        instance_at(PLAN, 80, jobs=jobs)
    assert fifo(instance_at(PLAN, 80, jobs=jobs, ended={"out": None})).makespan == 303


@pytest.mark.parametrize(("collect", "drop"), [(120, 120), (40, 55), (None, 55)])
def test_a_container_on_its_way_is_dropped_sooner_for_a_truck_that_comes_sooner(collect, drop):
    instance = Instance([job := Job(10, 0, collect=900, id="held")])
    plan = Result("given", instance, Schedule(instance, [HELD]))
    later = instance_at(plan, 55, jobs=[replace(job, collect=collect)])
    assert fifo(later).schedule.subtasks == (HELD._replace(drop=drop),)


def test_a_stop_that_ends_before_the_settled_work_is_pointed_out():
    instance = Instance([Job(10, 0, collect=900, id="held")])
    plan = Result("given", instance, Schedule(instance, [HELD]))
    with pytest.warns(
        InputWarning, match="sea is not free before 903 s .* until 500 s is not kept"
    ):
        assert not instance_at(plan, 55, stopped={"sea": 500}).progress.stops


def test_a_job_keeps_what_it_has_begun_with():
    jobs = [replace(IN, destination=12, due=5), replace(OVER, destination=35), OUT]
    with pytest.warns(InputWarning, match="'in' has begun by 30 s, so it keeps its destination$"):
        assert instance_at(PLAN, 30, jobs=jobs).jobs == (replace(IN, due=5), *jobs[1:])


def test_a_late_end_holds_up_what_was_to_follow():
    later = instance_at(PLAN, 50, ended={"in": 40})
    assert later.progress.subtasks == (
        Subtask("in", "sea", 0, 10, 24, 37),
        Subtask("over", "sea", 5, 20, 45, 63),
        Subtask("over", "land", 20, 30, 67, 80),
    )


@pytest.mark.parametrize(("end", "finish"), [(None, 53), (100, 100)])
def test_a_move_that_is_still_running_frees_those_that_were_to_follow(end, finish):
    later = instance_at(PLAN, 50, ended={"in": end})
    assert later.progress.subtasks == (Subtask("in", "sea", 0, 10, 0, finish - 3),)


def test_a_job_may_have_ended_out_of_turn_or_without_a_plan():
    jobs = [IN, OVER, OUT, Job(40, 2, id="extra")]
    later = instance_at(PLAN, 16, jobs=jobs, ended={"out": 10, "extra": 12})
    assert {s.job for s in later.progress.subtasks} == {"in", "out", "extra"}
    assert fifo(later).schedule.finishes.items() >= {"out": 10, "extra": 12}.items()


def test_an_outage_that_is_news_begins_when_the_crane_can_be_there():
    with pytest.warns(InputWarning, match="before 62 s, so its outage from 35 s to 90 s begins"):
        later = instance_at(PLAN, 30, outages=[Outage("sea", 35, 90)])
    assert later.outages == (Outage("sea", 62, 90),)
    assert instance_at(fifo(later), 70, outages=[Outage("sea", 35, 99)]).outages[0][1:] == (62, 99)
    assert instance_at(fifo(later), 70, outages=[]).outages[0][1:] == (62, 70)
    with pytest.warns(InputWarning, match="before 220 s, .* is left out"):
        assert instance_at(fifo(later), 30, stopped={"sea": 200}).outages == ()
    with pytest.raises(InputError, match="from 61 to 90 s begins too soon: what is settled at 30"):
        replace(later, outages=[Outage("sea", 61, 90)])


def test_the_pick_that_makes_room_for_a_settled_drop_is_settled_too():
    jobs = [Job(19, 21, id="a"), Job(0, 21, id="b")]
    sea = Subtask("a", "sea", 19, 20, 19, 23), Subtask("b", "sea", 0, 20, 46, 69)
    land = Subtask("a", "land", 20, 21, 60, 64), Subtask("b", "land", 20, 21, 73, 77)
    for capacity, count in ((1, 3), (2, 2)):
        plan = result_of(jobs, sea + land, block=Block(handshake_capacity=capacity))
        assert set(instance_at(plan, 30).progress.subtasks) == set((sea + land)[:count])


def test_an_online_plan_leaves_its_cranes_at_their_waypoints():
    jobs = [Job(0, 30, 20 * i) for i in range(4)] + [Job(40, 3, 150), Job(12, 0, 300)]
    plan = baselines.solve(Instance(jobs, objective="flow_time"), "online-blend")
    assert plan.schedule.waypoints
    for now in range(0, 330, 7):
        later = instance_at(plan, now)
        assert check(Schedule(later, plan.schedule.subtasks)) == []
        whole = Schedule(plan.instance, fifo(later).schedule.subtasks, later.progress.waypoints)
        assert check(whole) == []


@pytest.mark.parametrize(
    ("news", "message"),
    [
        ({"now": -1}, "now must be between 0"),
        ({"now": 10}, "the plan was made later, at 20 s"),
        ({"stopped": {"lnd": 9}}, "did you mean 'land'"),
        ({"stopped": ["land"]}, "stopped must be an object"),
        ({"ended": {"x": 9}}, "ended names 'x', and no job has that id"),
        ({"ended": {"in": "soon"}}, "ended: 'in' must be a number"),
        ({"ended": {"in": 1}}, "'in' cannot end at 1 s"),
        ({"jobs": [IN, IN]}, r"jobs\[1\]: id repeats 'in'"),
        ({"jobs": [Job(1, 2, after=["x"])]}, r"jobs\[0\]: after .* names 'x'"),
        ({"jobs": PLAN.instance}, "jobs must be a list"),
    ],
)
def test_bad_news_is_refused_by_name(news, message):
    later = instance_at(PLAN, 20)
    with pytest.raises(InputError, match=message):
        instance_at(Result("same", later, Schedule(later, SUBTASKS)), **{"now": 30} | news)


@pytest.mark.parametrize(
    ("progress", "message"),
    [
        ({}, "progress has no 'now'"),
        ({"now": 1, "stop": []}, "did you mean 'stops'"),
        (Progress(1, [SUBTASKS[0]._replace(job="x")]), "'x' is settled, and no job has that id"),
        (Progress(1, [SUBTASKS[0]._replace(crane="land")]), "land cannot carry job 'in'"),
        (Progress(1, [SUBTASKS[0]._replace(pick=14)]), "cannot be picked at 14 s"),
        (Progress(1, [SUBTASKS[0]._replace(drop=float("nan"))]), "drop must be a number"),
        (Progress(1, [SUBTASKS[2]]), "'over' is first picked at bay 20"),
        (Progress(1, [SUBTASKS[1]._replace(destination=9)]), "land cannot carry it from there"),
        (Progress(1, [SUBTASKS[1]] * 2), "must go on from bay 20 to 30 with the other crane"),
        (Progress(1, stops=[Stop("sea", 40, 0, 9)]), "sea cannot stand at bay 40"),
        (Progress(1, stops=[Stop("sea", 4, 9, 9)]), "must end after it starts"),
    ],
)
def test_bad_progress_is_refused_by_name(progress, message):
    with pytest.raises(InputError, match=message):
        replace(PLAN.instance, progress=progress)


def test_a_late_end_holds_up_a_move_that_an_earlier_plan_took_to_be_under_way():
    plan = fifo(Instance([Job(0, 10, id="a"), Job(10, 0, id="b")]))
    for followed in (plan, fifo(instance_at(plan, 20))):
        new = fifo(instance_at(followed, 30, ended={"a": 30}))
        assert [(s.job, s.pick, s.drop) for s in new.schedule.subtasks] == [
            ("a", 14, 27),
            ("b", 30, 43),
        ]


def test_a_plan_whose_real_times_overlap_is_a_start_too():
    instance = Instance([Job(0, 10, id="a"), Job(10, 0, id="b")])
    real = fifo(instance_at(fifo(instance), 50, ended={"a": 30, "b": 32}))
    assert baselines.solve(instance, start=real).makespan == 32


def test_a_move_that_ends_before_its_release_was_released_sooner():
    plan = fifo(Instance([Job(0, 10, 90, id="a")], objective="flow_time"))
    with pytest.warns(InputWarning, match="too soon for its release at 90 s, .* its pick, at 4 s"):
        assert fifo(instance_at(plan, 30, ended={"a": 20})).value == 16
    with pytest.raises(InputError, match=r"at 99 s: it is 30 s now, and .* not released until 90"):
        instance_at(plan, 30, ended={"a": 99})


def test_an_outage_that_is_too_soon_for_the_start_bay_begins_later_too():
    plan = fifo(Instance([Job(0, 5)], Block(start_bays=(0, 25))))
    with pytest.warns(InputWarning, match="land cannot be at its I/O point before 17 s"):
        assert instance_at(plan, 2, outages=[Outage("land", 5, 60)]).outages[0].start == 17
