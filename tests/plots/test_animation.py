import numpy as np
import pytest
from PIL import Image
from support import dug_out, replay

from asc_env import InputError, Instance, Job, Schedule, Subtask
from asc_env.plots import animation, save_animation
from asc_env.plots.scene import STAGES, scenes


def test_no_container_is_lost_or_doubled(plan):
    shown = list(scenes(plan, np.linspace(0, plan.makespan, 451)))
    for scene in shown:
        assert scene.stacks.min() >= 0
        assert scene.stacks.sum() + sum(pose.loaded for pose in scene.cranes.values()) == 10
    destinations = np.bincount([job.destination for job in plan.instance.jobs], minlength=41)
    assert (shown[-1].stacks[:, STAGES.index("delivered")] == destinations).all()


def test_a_container_appears_at_its_release_and_is_lifted_mid_pick():
    schedule = replay(Instance([Job(0, 5, 10)]), [0])
    before, released, lifted = scenes(schedule, np.array([9, 10, 11.5]))
    assert [scene.stacks.sum() for scene in (before, released, lifted)] == [0, 1, 0]
    assert lifted.cranes["sea"] == (0, 1, True)


def test_the_gif_loops_and_its_frames_are_capped(tmp_path, plan, monkeypatch):
    monkeypatch.setattr(animation, "MAX_FRAMES", 30)
    save_animation(plan, tmp_path / "plan.gif")
    with Image.open(tmp_path / "plan.gif") as gif:
        assert (gif.n_frames, gif.info["loop"]) == (30, 0)
    assert (tmp_path / "plan.gif").stat().st_size < 100_000


def test_earlier_frames_leave_no_trace_in_the_last(tmp_path, plan, monkeypatch):
    endings = []
    for count in (2, 20):
        monkeypatch.setattr(animation, "MAX_FRAMES", count)
        save_animation(plan, tmp_path / "plan.gif")
        with Image.open(tmp_path / "plan.gif") as gif:
            gif.seek(count - 1)
            endings.append(np.asarray(gif.convert("RGB")))
    assert np.array_equal(*endings)


def test_unusual_schedules_are_animated(tmp_path, unusual):
    save_animation(unusual, tmp_path / "plan.gif")
    with Image.open(tmp_path / "plan.gif") as gif:
        assert gif.n_frames > 1


def test_another_suffix_is_refused(tmp_path, plan):
    with pytest.raises(InputError, match=r"\.gif, not '\.mp4'"):
        save_animation(plan, tmp_path / "plan.mp4")


def test_the_spreader_follows_each_operations_length():
    poses = [scene.cranes["land"] for scene in scenes(dug_out(), np.array([5, 10, 20, 32.5, 45]))]
    assert [pose.lowered for pose in poses] == [0.5, 1, 0, 1, 0]
    assert [pose.loaded for pose in poses] == [False, True, True, False, False]


def test_a_container_that_moves_twice_is_drawn_once():
    instance = Instance([Job(0, 5, id="in"), Job(5, 0, id="out", after=["in"])])
    legs = Subtask("in", "sea", 0, 5, 0, 8), Subtask("out", "sea", 5, 0, 11, 19)
    shown = list(scenes(Schedule(instance, legs), np.arange(23.0)))
    assert {scene.stacks.sum() + scene.cranes["sea"].loaded for scene in shown} == {1}
    assert shown[-1].stacks[0, STAGES.index("delivered")] == 1
