"""The time-bay chart in Gymnasium's render modes. Matplotlib loads at the first frame."""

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
        self._picture: Any = None

    def __getstate__(self) -> dict[str, Any]:
        return {"mode": self.mode, "_picture": None}  # a window cannot be copied

    def render(self, schedule: Schedule) -> Any:
        if self.mode is None:
            return None
        if self.mode == "ansi":
            from asc_env.plots.text import time_bay_text

            return time_bay_text(schedule)

        from asc_env.plots.frames import time_bay_frame

        frame = time_bay_frame(schedule)
        return frame if self.mode == "rgb_array" else self._show(frame)

    def close(self) -> None:
        if self._picture is not None:
            from matplotlib import pyplot

            pyplot.close(self._picture.figure)
            self._picture = None

    def _show(self, frame: Any) -> None:
        from matplotlib import pyplot

        if self._picture is None:
            height, width, _ = frame.shape
            figure = pyplot.figure(figsize=(width / 100, height / 100), dpi=100)
            self._picture = figure.figimage(frame)
        self._picture.set_data(frame)
        if self._picture.figure.canvas.required_interactive_framework:
            pyplot.pause(1 / METADATA["render_fps"])
