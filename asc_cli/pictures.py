"""Which picture an output path asks for."""

from pathlib import Path

from asc_cli.console import seconds
from asc_env import Result
from asc_env.errors import warn

CHARTS = (".png", ".svg", ".pdf")
PICTURES = (*CHARTS, ".gif")


def draw(result: Result, path: Path, kind: str = "time-bay", title: str | None = None) -> None:
    """A chart of that `kind`, or for a GIF the animation."""
    from asc_env import plots

    assert result.schedule is not None
    if path.suffix.lower() == ".gif":
        if title is not None:
            warn("--title is not used: an animation has no title")
        plots.save_animation(result.schedule, path)
        return
    if title is None:
        name = f"{result.instance.name}, " if result.instance.name else ""
        objective = result.instance.objective.replace("_", " ")
        title = f"{name}{result.method}: {objective} {seconds(result.value)} s"
    chart = plots.gantt_chart if kind == "gantt" else plots.time_bay_chart
    plots.save_figure(chart(result.schedule, title=title), path)
