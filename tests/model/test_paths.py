import numpy as np
from support import assert_drivable, case, dug_out, replay

from asc_env import Block, Instance, Job, check
from asc_env.model.paths import crane_paths


def test_a_waiting_crane_stops_short_and_an_idle_one_steps_aside():
    paths = crane_paths(replay(case("one-relayed-job"), [0, 0]))
    assert paths["land"].at(np.array([19, 26, 27])).tolist() == [21, 21, 20]
    assert paths["sea"].at(np.array([26, 27, 43])).tolist() == [20, 19, 19]


def test_a_crane_pushes_the_other_back_in_its_own_half():
    instance = Instance([Job(0, 15)], Block(start_bays=(0, 5), safety_bays=2))
    assert crane_paths(replay(instance, [0]))["land"].at(18.0) == 17


def test_paths_pass_through_operations_of_any_length():
    assert check(dug_out()) == []
    assert_drivable(dug_out())
