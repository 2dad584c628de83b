import dataclasses

import numpy as np
import pytest
from support import assert_drivable, case, dug_out, random_real, replay

from asc_env import Block, Instance, Job, Schedule, Subtask, check
from asc_env.kernel.orders import run_order
from asc_env.kernel.routing import new_yard
from asc_env.kernel.translation import read_schedule
from asc_env.model.paths import crane_paths
from asc_env.model.schedule import Waypoint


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


def test_an_accelerating_crane_sets_off_late_on_a_curve():
    # It gains a bay a second in 4 s, so it covers 2 bays in those, and 10 bays in 14 s.
    instance = Instance([Job(10, 9, release=20)], Block(acceleration_seconds=4))
    path = crane_paths(Schedule(instance, (Subtask("0", "sea", 10, 9, 20, 27),)))["sea"]
    times = np.array([6, 8, 10, 16, 18, 20, 23, 24, 25, 27])
    assert path.at(times) == pytest.approx([0, 0.5, 2, 8, 9.5, 10, 10, 9.875, 9.5, 9])


def with_waypoints(schedule, rng):
    """Some subtasks are left out, and their cranes go there empty, as they may online."""
    idle = [subtask for subtask in schedule.subtasks if rng.random() < 0.3]
    points = [Waypoint(s.crane, s.origin, s.pick) for s in idle]
    points += [Waypoint(s.crane, s.destination, s.drop) for s in idle]
    kept = tuple(subtask for subtask in schedule.subtasks if subtask not in idle)
    return Schedule(schedule.instance, kept, tuple(points))


def test_paths_keep_the_distance_the_top_speed_and_the_acceleration():
    nearest = []
    for seed in range(300):
        instance, rng = random_real(seed, max_jobs=8), np.random.default_rng(seed)
        ramp = float(rng.choice([0, 0.5, 2, 13.3]))
        late = [o._replace(start=o.start + 30, end=o.end + 30) for o in instance.outages]
        instance = dataclasses.replace(instance, outages=late).with_block(acceleration_seconds=ramp)
        run_order(yard := new_yard(instance), rng.permutation(len(instance.jobs) * 2) // 2)
        schedule, block = read_schedule(yard, instance), instance.block
        schedule = with_waypoints(schedule, rng) if seed % 2 else schedule
        assert_drivable(schedule)
        paths = crane_paths(schedule)
        times = np.arange(-1, paths["sea"].times[-1] + 1, step := 0.05)
        bays = np.array([path.at(times) for path in paths.values()])
        nearest.append(np.diff(bays, axis=0).min() - block.safety_bays)
        top_speed = 1 / block.seconds_per_bay
        assert abs(np.diff(bays)).max() / step <= top_speed + 1e-6, seed
        assert abs(np.diff(bays, 2)).max() / step**2 * ramp <= top_speed + 1e-5, seed
    assert min(nearest) > -1e-6
    assert np.median(nearest) < 1e-6  # so the cranes do meet
