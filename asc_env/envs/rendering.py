"""The time-bay chart in Gymnasium's render modes. Matplotlib loads at the first frame."""

import sys
import time
from typing import Any

from asc_env.errors import require_choice
from asc_env.model.schedule import Schedule

METADATA: dict[str, Any] = {"render_modes": ["ansi", "rgb_array", "human"], "render_fps": 4}


def valid_mode(mode: str | None) -> str | None:
    if mode is not None:
        require_choice("render_mode", mode, METADATA["render_modes"])
    return mode


class Renderer:
    def __init__(self, mode: str | None) -> None:
        self.mode = valid_mode(mode)
        self._screen: _Window | _CellOutput | None = None

    def __getstate__(self) -> dict[str, Any]:
        return {"mode": self.mode, "_screen": None}  # a window cannot be copied

    def render(self, schedule: Schedule) -> Any:
        if self.mode is None:
            return None
        if self.mode == "ansi":
            from asc_env.plots.text import time_bay_text

            return time_bay_text(schedule)

        from matplotlib import get_backend

        from asc_env.plots.frames import time_bay_frame

        frame = time_bay_frame(schedule)
        if self.mode == "rgb_array":
            return frame
        if self._screen is None:
            # A program that a notebook starts inherits its back end, but has no cells.
            in_notebook = "inline" in get_backend() and _running_cell() is not None
            self._screen = _CellOutput() if in_notebook else _Window(frame)
        self._screen.show(frame)
        return None

    def close(self) -> None:
        if isinstance(self._screen, _Window):
            self._screen.close()
        self._screen = None


class _Window:
    def __init__(self, frame: Any) -> None:
        from matplotlib import pyplot

        height, width, _ = frame.shape
        self._figure = pyplot.figure(figsize=(width / 100, height / 100), dpi=100)
        self._picture = self._figure.figimage(frame)

    def show(self, frame: Any) -> None:
        from matplotlib import pyplot

        self._picture.set_data(frame)
        if self._figure.canvas.required_interactive_framework:
            pyplot.pause(1 / METADATA["render_fps"])

    def close(self) -> None:
        from matplotlib import pyplot

        pyplot.close(self._figure)


class _CellOutput:
    """One picture below each notebook cell that renders. Each frame replaces the one before."""

    def __init__(self) -> None:
        self._cell: int | None = None
        self._output: Any = None

    def show(self, frame: Any) -> None:
        from PIL import Image

        picture = Image.fromarray(frame)
        if self._cell == _running_cell():
            time.sleep(1 / METADATA["render_fps"])
            self._output.update(picture)
        else:
            self._cell = _running_cell()
            self._output = sys.modules["IPython.display"].display(picture, display_id=True)


def _running_cell() -> int | None:
    """Its number, if this is IPython, which is not imported otherwise."""
    shell = sys.modules["IPython"].get_ipython() if "IPython.display" in sys.modules else None
    return None if shell is None else shell.execution_count
