from support import replay

from asc_env import Block, Instance, Job
from asc_env.model.stock import buffer_use


def test_a_container_that_leaves_holds_its_place_from_its_drop_until_it_is_collected():
    # The drops start at 13 s, 29 s and 100 s, and the last one is onto its vehicle.
    jobs = [Job(5, 0, collect=100), Job(5, 0, collect=150), Job(5, 0, collect=100)]
    schedule = replay(Instance(jobs, Block(buffer_places=(2, 0))), [0, 1, 2])
    assert buffer_use(schedule) == [
        ("sea", "leaving", 2, [0, 13, 29, 100, 150], [0, 1, 2, 1, 0]),
        ("sea", "coming", 2, [0], [0]),
    ]


def test_a_container_that_comes_holds_a_place_until_its_pick_ends():
    # The second is picked first, from its vehicle. The other picks end at 22 s and 38 s.
    jobs = [Job(40, 35, release=2), Job(40, 35, release=3), Job(40, 35, release=30)]
    instance = Instance(jobs, Block(buffer_places=(0, 1)))
    assert buffer_use(replay(instance, [1, 0, 2]))[1][3:] == ([0, 2, 22, 30, 38], [0, 1, 0, 1, 0])
    assert buffer_use(replay(instance, [1]))[1][3:] == ([0, 2], [0, 1])
