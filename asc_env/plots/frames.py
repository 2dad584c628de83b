"""The time-bay chart as pixels, for Gymnasium's `rgb_array` mode."""

import math

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from numpy.typing import NDArray

from asc_env.model.schedule import Schedule
from asc_env.plots.time_bay import draw_time_bay
from asc_env.plots.timeline import Sheet, default_title, new_timeline, rows_of
from asc_env.plots.times import time_range


def time_bay_frame(schedule: Schedule) -> NDArray[np.uint8]:
    """The chart in one row, always of shape (400, 800, 3): video codecs need even sides."""
    sheet = Sheet(rows_of(schedule, time_range(schedule, None, None), 1), default_title(schedule))
    figure, panels = new_timeline(schedule, sheet, row_height=3)
    draw_time_bay(figure, panels, schedule)
    # Fixed margins halve the time, and keep the axes still from one frame to the next.
    figure.set_layout_engine("none")
    instance, block = schedule.instance, schedule.instance.block
    rare_entries = [
        block.handshake_capacity,
        any(job.after for job in instance.jobs),
        any(job.collect is not None for job in instance.jobs),
        any(block.buffer_places),
        instance.outages,
        instance.progress and instance.progress.stops,
    ]
    more_legend_lines = math.ceil(sum(map(bool, rare_entries)) / 4)
    left, bottom = 0.14 if any(block.buffer_places) else 0.1, 0.19 + 0.05 * more_legend_lines
    panels[0].axes.set_position((left, bottom, 0.97 - left, 0.91 - bottom))
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    return np.asarray(canvas.buffer_rgba())[:, :, :3].copy()
