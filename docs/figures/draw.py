"""Draws the pictures of the README and the first pages: `python docs/figures/draw.py`."""

from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

import baselines
from asc_env import Block, Instance, Job, Outage, load_suite
from asc_env.model.block import CRANES
from asc_env.model.paths import crane_paths
from asc_env.plots import save_animation, save_figure, time_bay_chart
from asc_env.plots.style import CRANE_COLOURS, FAINT, FONT_SIZE, GREY, INK, YELLOW, new_figure

ROWS = 4  # of containers across the block; the model does not tell them apart


def block_picture() -> Figure:
    block, (figure, [axes]) = Block(), new_figure(7, 2.7)
    middle, end = block.handshake_bay, block.land_end
    axes.set(xlim=(-4.5, end + 4.5), ylim=(-4.4, 8.2))
    axes.axis("off")
    for bay in range(end + 1):
        colour = YELLOW if bay == middle else GREY if bay in (0, end) else FAINT
        for row in range(ROWS):
            axes.add_patch(Rectangle((bay - 0.42, row + 0.06), 0.84, 0.88, color=colour, lw=0))
        if bay % 10 == 0:
            label(axes, bay, -1.1, f"bay {bay}")
    axes.hlines([-0.3, ROWS + 0.3], -1, end + 1, INK, lw=1)

    for crane, bay, height in zip(CRANES, (8, 32), (-2.3, -2.8), strict=True):
        colour, reach = CRANE_COLOURS[crane], block.reach(crane)
        axes.add_patch(Rectangle((bay - 0.7, -0.6), 1.4, ROWS + 1.2, ec=colour, fc="none", lw=3))
        label(axes, bay, ROWS + 1.4, f'crane "{crane}"', colour)
        arrow = {"arrowstyle": "<->", "color": colour, "shrinkA": 0, "shrinkB": 0}
        axes.annotate("", (reach[0], height), (reach[-1], height), arrowprops=arrow)
        text = f"{crane} works in bays {reach[0]} to {reach[-1]}"
        label(axes, (reach[0] + reach[-1]) / 2, -3.6, text, colour)

    label(axes, 0, 7, "seaside I/O point:\nvehicles from the ship", at=(0, ROWS))
    label(axes, middle, 7, "handshake bay:\nboth cranes work here, in turn", at=(middle, ROWS))
    label(axes, end, 7, "landside I/O point:\ntrucks from the road", at=(end, ROWS))
    label(axes, 13.5, 5.6, "rail", at=(13.5, ROWS + 0.3))
    label(axes, 26, 5.6, "a stack bay", at=(26, ROWS - 0.5))
    return figure


def interference_picture() -> Figure:
    result = baselines.solve(Instance([Job(0, 20, id="a"), Job(40, 20, id="b")]), "fifo")
    assert result.schedule is not None
    block, (figure, [axes]) = result.instance.block, new_figure(7, 3.2)
    [wait], bay = result.interferences, block.handshake_bay
    axes.set(xlim=(17, 30.5), ylim=(14, 26), xlabel="time (s)", ylabel="bay", xticks=range(17, 31))
    axes.axhspan(bay - 0.4, bay + 0.4, color=YELLOW, alpha=0.4, lw=0)
    label(axes, 18.5, bay, "handshake bay")
    for crane, path in crane_paths(result.schedule).items():
        colour, [subtask] = CRANE_COLOURS[crane], result.schedule.of(crane)
        axes.plot(path.times, path.bays, color=colour, lw=1.3)
        axes.hlines(bay, subtask.drop, subtask.drop + block.handling_seconds, colour, lw=6)
        text = f"{crane} drops {subtask.job}"
        label(axes, subtask.drop + 1.5, bay - 0.9 if crane == "sea" else bay + 0.9, text, colour)
    sea, land = CRANE_COLOURS.values()
    label(axes, 20.7, 15.6, "sea brings a", sea)
    label(axes, 20.3, 24.4, "land brings b", land)
    text = f"interference: land waits {wait.seconds:g} s,\none bay short of sea"
    label(axes, 24, 23.2, text, land, at=(24, 21))
    label(axes, 26.5, 16.5, "clearance: 1 s for sea to leave\nand land to arrive", at=(26.5, 19.9))
    return figure


def vehicles_picture() -> Figure:
    jobs = [
        Job(12, 0, collect=330, id="a"),
        Job(6, 0, collect=420, id="b"),
        Job(0, 30, release=20, id="c"),
        Job(40, 27, release=10, id="d"),
        Job(33, 40, collect=200, id="e"),
    ]
    cranes = {"seconds_per_bay": 1.9, "acceleration_seconds": 13.3, "handling_seconds": 17}
    block = Block.from_dict(cranes | {"safety_bays": 5, "buffer_places": [1, 0]})
    instance = Instance(jobs, block, "vehicle_wait", outages=[Outage("land", 240, 330)])
    return time_bay_chart(baselines.solve(instance), title="")


def label(
    axes: Axes,
    x: float,
    y: float,
    text: str,
    colour: str = INK,
    at: tuple[float, float] | None = None,
) -> None:
    line = {"arrowstyle": "-", "color": GREY, "lw": 0.7, "shrinkB": 0} if at else None
    style = {"ha": "center", "va": "center", "fontsize": FONT_SIZE, "color": colour}
    axes.annotate(text, at or (x, y), (x, y), arrowprops=line, **style)


if __name__ == "__main__":
    save_figure(block_picture(), Path(__file__).with_name("block.png"))
    save_figure(interference_picture(), Path(__file__).with_name("interference.png"))
    save_figure(vehicles_picture(), Path(__file__).with_name("vehicles.png"))
    plan = baselines.solve(load_suite("paper")[0]).schedule
    assert plan is not None
    save_figure(time_bay_chart(plan), Path(__file__).with_name("time-bay.png"))
    save_animation(plan, Path(__file__).with_name("cranes.gif"))
