from asc_env import Block, Instance, Job, Schedule, Subtask
from asc_env.model.vehicles_summary import is_about_vehicles, vehicles_summary


def test_each_side_with_vehicles_has_its_figures():
    jobs = [Job(0, 2, id="a", weight=9), Job(0, 2, id="b"), Job(2, 0, collect=50, id="c")]
    jobs.append(Job(30, 31, id="d"))
    subtasks = [
        Subtask("a", "sea", 0, 2, 0, 5),
        Subtask("b", "sea", 0, 2, 10, 15),
        Subtask("c", "sea", 2, 0, 18, 52),
        Subtask("d", "land", 30, 31, 10, 14),
    ]
    (sea,) = vehicles_summary(Schedule(Instance(jobs), tuple(subtasks)))
    # The waits are 3, 13 and 5 s, and the percentile lies nine tenths of the way from 5 to 13.
    assert sea[:5] == ("sea", 3, 7, 12.2, 13)
    assert sea.worst == ("b", "sea", "brings", 0, 13, 1)


def test_an_instance_is_about_vehicles_only_if_it_speaks_of_them():
    assert not is_about_vehicles(Instance([Job(0, 5, weight=2)], Block(acceleration_seconds=5)))
    assert is_about_vehicles(Instance([Job(0, 5)], objective="vehicle_wait"))
    assert is_about_vehicles(Instance([Job(0, 5)], Block(buffer_places=(0, 1))))
    assert is_about_vehicles(Instance([Job(5, 0, collect=0)]))
