"""Each buffer's use, as strips beyond its own side of a chart. A full strip is a full buffer."""

from bisect import bisect_left, bisect_right

import numpy as np
from matplotlib.patches import Patch

from asc_env.model.stock import BufferUse
from asc_env.plots.style import BUFFER_COLOUR, FREE_PLACES_COLOUR
from asc_env.plots.timeline import Panel

STRIP_INCHES = 0.2
_FILLED = 0.75  # of a strip's height; the rest is a gap


def draw_buffers(panel: Panel, uses: list[BufferUse], inches: float) -> None:
    """Adds to the axes, whose limits and ticks are set and which are now so many inches high."""
    axes = panel.axes
    low, high = axes.get_ylim()
    strip = (high - low) * STRIP_INCHES / inches
    ticks = {tick.get_position()[1]: tick.get_text() for tick in axes.get_yticklabels()}
    for use in uses:
        if use.side == "sea":
            floor = low = low - strip
        else:
            floor, high = high + (1 - _FILLED) * strip, high + strip
        height = _FILLED * strip
        ticks[floor + height / 2] = f"{use.way} ({use.places})"
        axes.axhspan(floor, floor + height, color=FREE_PLACES_COLOUR, linewidth=0, zorder=0)
        shown = slice(bisect_right(use.times, panel.start) - 1, bisect_left(use.times, panel.end))
        levels = floor + height * np.array(use.taken[shown]) / use.places
        edges, name = [*use.times[shown], panel.end], f"{use.side} {use.way}"
        axes.stairs(levels, edges, baseline=floor, fill=True, color=BUFFER_COLOUR, lw=0, gid=name)
    if uses:
        axes.set_yticks(list(ticks), list(ticks.values()))
        axes.set_ylim(low, high)


def buffer_entries(uses: list[BufferUse]) -> list[Patch]:
    """What the legend says of the strips."""
    return [Patch(label="buffer in use (places)", color=BUFFER_COLOUR, linewidth=0)] if uses else []
