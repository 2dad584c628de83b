"""Which picture an output path asks for."""

from collections.abc import Sequence
from pathlib import Path

from asc_cli.times import Times
from asc_env import Result
from asc_env.model.objectives import DEFINITIONS

CHARTS = (".png", ".svg", ".pdf")
PICTURES = (*CHARTS, ".gif")
REPORTS = (".html", ".htm")


def draw(
    result: Result,
    path: Path,
    kind: str = "time-bay",
    title: str | None = None,
    *,
    since: str | None = None,
    until: str | None = None,
    page: int | None = None,
) -> None:
    """A chart of that `kind`, or for a GIF the animation."""
    from asc_env import plots

    assert result.schedule is not None
    if title is None:
        name = f"{result.instance.name}, " if result.instance.name else ""
        objective = DEFINITIONS[result.instance.objective].title
        value = Times(result.schedule).length(result.schedule.value)
        title = f"{name}{result.method}: {objective} {value}"
    if path.suffix.lower() == ".gif":
        plots.save_animation(result.schedule, path, title=title, since=since, until=until)
    else:
        plots.save_chart(
            result.schedule, path, kind, title=title, since=since, until=until, page=page
        )


def write_report(
    result: Result, path: Path, notices: Sequence[str], title: str | None = None
) -> None:
    from asc_env.plots import save_report

    save_report(result, path, title=title, notices=notices)
