"""What a notebook shows, in a kernel that has never used pyplot."""

import gymnasium
import numpy as np
import pytest
from matplotlib.colors import to_rgb
from notebooks import executed, pictures

from asc_env.plots.style import CRANE_COLOURS

CELLS = {
    "imports": """
import asc_env, baselines, gymnasium
from asc_env.plots import gantt_chart, time_bay_chart
result = baselines.solve(asc_env.generate(4, seed=0), "fifo")""",
    "time-bay": "time_bay_chart(result)",
    "gantt": "gantt_chart(result.schedule)",
    "human": """
env = gymnasium.make("TwinASC-v0", n_jobs=4, render_mode="human")
env.reset(seed=0)
_ = env.step(0)""",
    "next step": "_ = env.step(1); env.close()",
    "pyplot": "from matplotlib import pyplot; pyplot.close(pyplot.figure())",
    "after pyplot": "time_bay_chart(result)",
}


@pytest.fixture(scope="module")
def cells(tmp_path_factory):
    return dict(zip(CELLS, executed(CELLS.values(), tmp_path_factory.mktemp("n")), strict=True))


@pytest.mark.parametrize("name", ["time-bay", "gantt", "after pyplot"])
def test_a_chart_shows_once(cells, name):
    [picture] = pictures(cells[name])
    for colour in CRANE_COLOURS.values():
        assert np.abs(np.asarray(picture) / 255 - to_rgb(colour)).max(axis=2).min() < 0.05


def test_human_rendering_leaves_the_last_frame_below_each_cell(cells):
    env = gymnasium.make("asc_env:TwinASC-v0", n_jobs=4, render_mode="rgb_array")
    env.reset(seed=0)
    for action, name in enumerate(["human", "next step"]):
        env.step(action)
        assert len(cells[name].outputs) == 1
        np.testing.assert_array_equal(pictures(cells[name])[0], env.render())
