import pytest
from support import EXPECTED, case, dug_out, replay

from asc_env import Block, Instance, Job, Outage, Schedule, Subtask
from asc_env.model.schedule import Waypoint


@pytest.fixture(scope="session")
def plan():
    """The paper's GA plan: 8 handovers, and the interferences TS and SS."""
    return replay(case("paper-10"), EXPECTED["paper-10"]["plans"]["ga"]["dispatch"])


@pytest.fixture(scope="session")
def flexible():
    instance = Instance([Job(0, 40, id="a")], Block(relay="flexible"))
    legs = Subtask("a", "sea", 0, 7, 0, 10), Subtask("a", "land", 7, 40, 33, 69)
    return Schedule(instance, legs)


@pytest.fixture(scope="session")
def trucks():
    """Trips of 6 bays take 10 s. `a` holds the one place from 23 s until 60 s, and `b` waits for
    that from 49 s on. Land is out from 20 s to 40 s, and lets `c`'s truck go at 43 s."""
    jobs = [Job(6, 0, id="a", collect=60), Job(6, 0, id="b", collect=90)]
    jobs.append(Job(40, 34, release=15, id="c", weight=3))
    block = Block(acceleration_seconds=4, buffer_places=(1, 0))
    outages = [Outage("land", 20, 40), Outage("sea", 500, 600)]
    return replay(Instance(jobs, block, "vehicle_wait", outages=outages), [0, 1, 2])


@pytest.fixture(scope="session")
def mid_shift():
    """Planned at 50 s. Sea carried `a` in half the time, and is stopped at bay 20 until 80 s."""
    jobs = [Job(0, 20, id="a"), Job(20, 10, id="b"), Job(30, 20, id="c")]
    done = Subtask("a", "sea", 0, 20, 0, 13)
    progress = {"now": 50, "subtasks": [done]}
    progress["stops"] = [{"crane": "sea", "bay": 20, "start": 50, "end": 80}]
    rest = Subtask("b", "sea", 20, 10, 80, 93), Subtask("c", "land", 30, 20, 60, 84)
    return Schedule(Instance(jobs, progress=progress), (done, *rest))


@pytest.fixture(
    params=[
        "empty",
        "partial",
        "flexible",
        "online",
        "instant",
        "real moves",
        "trucks",
        "mid-shift",
    ]
)
def unusual(request, plan, flexible, trucks, mid_shift):
    """Each kind of schedule that a picture must take, beside a finished plan."""
    waypoints = Waypoint("sea", 0, 4), Waypoint("sea", 9, 13)
    return {
        "empty": Schedule(plan.instance, ()),
        "partial": replay(plan.instance, [6, 0, 7]),
        "flexible": flexible,
        "online": Schedule(Instance([Job(0, 5, 50)]), (), waypoints),
        "instant": replay(Instance([Job(0, 2)], Block(bays=1, handling_seconds=0)), [0, 0]),
        "real moves": dug_out(),
        "trucks": trucks,
        "mid-shift": mid_shift,
    }[request.param]
