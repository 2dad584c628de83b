"""The look that all plots share. The colours are Okabe and Ito's, safe for the colour-blind."""

import io

from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_hex, to_rgb
from matplotlib.figure import Figure

from asc_env.model.block import Crane

FIGURE_SUFFIXES = (".png", ".svg", ".pdf")

BLUE, VERMILION, GREEN = "#0072b2", "#d55e00", "#009e73"
PURPLE, ORANGE, SKY, YELLOW = "#cc79a7", "#e69f00", "#56b4e9", "#f0e442"
INK, GREY, FAINT = "#222222", "#888888", "#e6e6e6"
SERIES_COLOURS = (BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY, INK)
CRANE_COLOURS: dict[Crane, str] = {"sea": BLUE, "land": VERMILION}
ABSENCE_COLOURS = {"outage": "#c3b8e6", "breakdown": "#f4a3b4"}
BUFFER_COLOUR, FREE_PLACES_COLOUR = "#66c5ab", "#f0f0f0"
FONT_SIZE = 8


class Chart(Figure):
    """A notebook shows a plain `Figure` only once pyplot has been used. It always shows this."""

    def _repr_png_(self) -> bytes:
        self.savefig(picture := io.BytesIO(), format="png")
        return picture.getvalue()


def new_figure(
    width: float = 7.0, height: float = 3.2, *, rows: int = 1
) -> tuple[Figure, list[Axes]]:
    """A figure of that many inches, unknown to pyplot, and its axes from top to bottom."""
    figure = Chart(figsize=(width, height), dpi=100, layout="constrained", facecolor="white")
    FigureCanvasAgg(figure)
    panels = list(figure.subplots(rows, squeeze=False)[:, 0])
    for axes in panels:
        axes.set_prop_cycle(color=SERIES_COLOURS)
        axes.spines[["top", "right"]].set_visible(False)
        axes.spines[["left", "bottom"]].set(color=GREY, linewidth=0.6)
        axes.tick_params(labelsize=FONT_SIZE, color=GREY, width=0.6, length=2.5)
        axes.xaxis.label.set_fontsize(FONT_SIZE + 1)
        axes.yaxis.label.set_fontsize(FONT_SIZE + 1)
        axes.set_axisbelow(True)
    return figure, panels


def blend(colour: str, other: str, share: float) -> str:
    """`colour`, moved `share` of the way to `other`."""
    red, green, blue = (
        own + share * (target - own)
        for own, target in zip(to_rgb(colour), to_rgb(other), strict=True)
    )
    return to_hex((red, green, blue))
