import numpy as np
import pytest
from PIL import Image
from support import dug_out, replay

from asc_env import Block, InputError, InputWarning, Instance, Job, Schedule, Subtask
from asc_env.plots import pacing, save_animation
from asc_env.plots.scene import STAGES, scenes
from asc_env.plots.times import TimeRange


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


def last_frame(path):
    with Image.open(path) as gif:
        gif.seek(gif.n_frames - 1)
        return np.asarray(gif.convert("RGB"))


def test_a_gif_that_would_be_too_long_stops_and_says_so(tmp_path, plan, monkeypatch):
    monkeypatch.setattr(pacing, "MAX_FRAMES", 30)
    with pytest.warns(InputWarning, match=r"stops at \d+ s.*give a time range"):
        save_animation(plan, tmp_path / "plan.gif")
    with Image.open(tmp_path / "plan.gif") as gif:
        assert (gif.n_frames, gif.info["loop"]) == (30, 0)
    assert (tmp_path / "plan.gif").stat().st_size < 100_000


def test_earlier_frames_leave_no_trace_in_the_last(tmp_path, plan):
    for since in (30, 49.9):
        save_animation(plan, tmp_path / f"{since}.gif", since=since, until=50)
    early, late = (last_frame(tmp_path / f"{since}.gif")[36:] for since in (30, 49.9))
    assert np.array_equal(early, late)


@pytest.mark.parametrize("count", [1, 10, 500])
def test_a_crane_moves_less_than_a_bay_between_frames(count):
    jobs = [Job(0, 19, 1000 * index) for index in range(count)]
    schedule = replay(Instance(jobs, Block(seconds_per_bay=1.9)), list(range(count)))
    times = pacing.frame_times(schedule, TimeRange(0, schedule.makespan))
    bays = [scene.cranes["sea"].bay for scene in scenes(schedule, times)]
    assert 0.3 < np.abs(np.diff(bays)).max() < 1
    assert (times[-1] == schedule.makespan) == (count < 500)


def test_a_title_stands_above_the_same_picture(tmp_path, plan):
    for name, title in (("plain", None), ("titled", "Monday")):
        save_animation(plan, tmp_path / f"{name}.gif", title=title, until=1)
    plain, titled = (last_frame(tmp_path / f"{name}.gif") for name in ("plain", "titled"))
    assert np.array_equal(titled[-len(plain) :], plain)
    assert titled[: -len(plain)].min() < 50


def test_unusual_schedules_are_animated(tmp_path, unusual):
    save_animation(unusual, tmp_path / "plan.gif", until=15)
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


def test_scenes_say_why_a_crane_stands_and_how_full_the_buffers_are(trucks):
    shown = list(scenes(trucks, np.array([10, 30, 55])))
    assert [s.captions for s in shown] == [{}, {"land": "outage"}, {"sea": "waits for a vehicle"}]
    assert [[taken for _, taken in scene.buffers] for scene in shown] == [[0, 0], [1, 0], [1, 0]]
