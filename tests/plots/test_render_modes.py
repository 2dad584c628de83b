import numpy as np
import pytest
from matplotlib.colors import to_rgb

from asc_env import Instance, Job, Schedule, Subtask
from asc_env.plots.frames import time_bay_frame
from asc_env.plots.style import CRANE_COLOURS
from asc_env.plots.text import time_bay_text

pytestmark = pytest.mark.filterwarnings("error")


def test_a_frame_has_one_size_and_shows_both_cranes(unusual):
    frame = time_bay_frame(unusual)
    assert (frame.shape, frame.dtype) == ((400, 800, 3), np.uint8)
    for colour in CRANE_COLOURS.values():
        distance = np.abs(frame[:330] / 255 - to_rgb(colour)).max(axis=2)
        assert distance.min() < 0.1


def test_text_fits_a_terminal(unusual):
    text = time_bay_text(unusual)
    assert text.isascii()
    assert max(map(len, text.splitlines())) <= 80


def test_text_keeps_each_crane_on_its_side(plan):
    landside, seaside = time_bay_text(plan).split("+")[0].split("\n", 1)[1].split("h 18")
    assert set(landside) & set("SsLl") == set("Ll")
    assert set(seaside.split("\n", 1)[1]) & set("SsLl") == set("Ss")


def test_a_move_that_takes_no_time_shows_in_text():
    schedule = Schedule(
        Instance([Job(9, 9, 0, None, "a", 0, 0)]), (Subtask("a", "sea", 9, 9, 9, 9),)
    )
    assert "".join(time_bay_text(schedule).splitlines()[:-1]).count("#") == 1


def test_text_shows_outages_vehicles_and_buffers(trucks):
    lines = time_bay_text(trucks).splitlines()
    assert ("XXX" in lines[1], "vvv" in lines[21]) == (True, True)
    assert lines[-3].endswith("|" + "." * 26 + "1" * 46)  # from 23 s of 63 s on
