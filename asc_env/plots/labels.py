"""Job ids and interference modes on a time-bay chart, placed so that they do not overlap."""

from collections.abc import Iterable
from typing import Any

from asc_env.model.block import Crane
from asc_env.model.schedule import Subtask
from asc_env.plots.lettering import literal, short_id, width_in_points
from asc_env.plots.style import CRANE_COLOURS, INK
from asc_env.plots.timeline import Panel

_SIZE = 6
_LINE = _SIZE + 2.0
_OWN_SIDE = {"sea": -1, "land": +1}


class Labels:
    """The texts of one row. Each takes the first of its places that is free, or is left out."""

    def __init__(self, panel: Panel, low: float, high: float) -> None:
        self._panel = panel
        self._low, self._high = low, high
        bottom, top = panel.axes.get_ylim()
        self._points_per_bay = panel.height / (top - bottom)
        self._taken: list[tuple[float, float, float]] = []  # centre and width, in points

    def keep_clear(self, marks: Iterable[tuple[float, float]]) -> None:
        for time, bay in marks:
            if self._panel.holds(time):
                self._taken.append((self._panel.points(time), bay * self._points_per_bay, 3))

    def add_mode(self, mode: str, time: float, bay: float, crane: Crane) -> None:
        rises = [lines * _LINE * _OWN_SIDE[crane] for lines in (1, 2, 3, -1)]
        self._add(mode, time, bay, rises, color=INK, fontweight="bold", zorder=6)

    def add_job(self, subtask: Subtask, time: float, bay: float) -> None:
        """The id lies on a long loaded move, and beside a short one, which it would hide."""
        length = abs(subtask.destination - subtask.origin) * self._points_per_bay
        beside = (length / 2 + _SIZE + 1) * _OWN_SIDE[subtask.crane]
        step = _LINE * _OWN_SIDE[subtask.crane]
        rises = [side * (beside + lines * step) for lines in range(3) for side in (1, -1)]
        if length > 2.2 * _SIZE:
            rises[:0] = [rise for rise in (0, _LINE, -_LINE) if abs(rise) < length / 2]
        colour = CRANE_COLOURS[subtask.crane]
        self._add(short_id(subtask.job), time, bay, rises, color=colour, zorder=3)

    def _add(self, text: str, time: float, bay: float, rises: list[float], **style: Any) -> None:
        if not self._panel.holds(time):
            return
        width = width_in_points(text, _SIZE)
        time = self._panel.clear_of_edges(time, width)
        x = self._panel.points(time)
        for rise in rises:
            place = bay + rise / self._points_per_bay
            y = place * self._points_per_bay
            if self._low < place < self._high and self._is_free(x, y, width):
                self._taken.append((x, y, width))
                self._write(text, time, place, style)
                return

    def _is_free(self, x: float, y: float, width: float) -> bool:
        return all(
            abs(x - other_x) > (width + other_width) / 2 + 1 or abs(y - other_y) > _SIZE
            for other_x, other_y, other_width in self._taken
        )

    def _write(self, text: str, time: float, bay: float, style: dict[str, Any]) -> None:
        backing = {"boxstyle": "round,pad=0.1", "facecolor": "white", "linewidth": 0, "alpha": 0.9}
        style = style | {"size": _SIZE, "ha": "center", "va": "center_baseline", "bbox": backing}
        self._panel.axes.text(time, bay, text, in_layout=False, **style, **literal(text))
