"""Figure files."""

from collections.abc import Iterable

from matplotlib import rc_context
from matplotlib.figure import Figure

from asc_env.errors import require_choice, warn
from asc_env.files.access import require_suffix
from asc_env.files.atomic import StrPath, atomic_path
from asc_env.model.result import Result
from asc_env.model.schedule import Schedule
from asc_env.plots.arguments import schedule_of
from asc_env.plots.gantt import gantt_figure
from asc_env.plots.style import FIGURE_SUFFIXES
from asc_env.plots.time_bay import time_bay_figure
from asc_env.plots.timeline import MAX_ROWS, one_sheet, row_count, sheets
from asc_env.plots.times import Moment, time_range

_DOTS_PER_INCH = 200
_UNDATED = {".png": {}, ".svg": {"Date": None}, ".pdf": {"CreationDate": None}}
_KINDS = {"time-bay": time_bay_figure, "gantt": gantt_figure}


def save_figure(figure: Figure, path: StrPath) -> None:
    """Write a figure to a file. The same figure always gives the same bytes.

    Args:
        figure: Any Matplotlib figure.
        path: A name that ends in `.png`, `.svg` or `.pdf`.

    Raises:
        InputError: If the name has another ending, or the file cannot be written.
    """
    _save([figure], path, require_suffix(path, FIGURE_SUFFIXES))


def save_chart(
    schedule: Schedule | Result,
    path: StrPath,
    kind: str = "time-bay",
    *,
    title: str | None = None,
    since: Moment | None = None,
    until: Moment | None = None,
    page: int | None = None,
) -> None:
    """Draw a chart into a file. A long plan gives a PDF of several pages, or one tall picture.

    Args:
        schedule: A result, or a whole or partial schedule.
        path: A name that ends in `.png`, `.svg` or `.pdf`.
        kind: "time-bay" or "gantt".
        title: By default, the instance's name and the makespan.
        since: Where the chart begins, as for `time_bay_chart`.
        until: Where it ends.
        page: Draws only this page, counted from 1.

    Raises:
        InputError: If an argument is wrong, or the file cannot be written.

    Example:
        >>> from asc_env.plots import save_chart
        >>> result = baselines.solve(asc_env.generate(5, seed=0))
        >>> save_chart(result, "plan.pdf", "gantt", since=20, until=60)
    """
    schedule = schedule_of(schedule)
    require_choice("kind", kind, _KINDS)
    suffix = require_suffix(path, FIGURE_SUFFIXES)
    if suffix == ".pdf" and page is None:
        found = sheets(schedule, title, since, until, paged=True)
    else:
        found = [one_sheet(schedule, title, since, until, page)]
        if page is None and row_count(schedule, time_range(schedule, since, until)) > MAX_ROWS:
            warn(f"{path} is crowded: write a PDF, which has pages, or give a page or a time range")
    _save((_KINDS[kind](schedule, sheet) for sheet in found), path, suffix)


def _save(figures: Iterable[Figure], path: StrPath, suffix: str) -> None:
    # Publishers refuse the Type 3 fonts that a PDF gets by default.
    with atomic_path(path) as scratch, rc_context({"pdf.fonttype": 42, "svg.hashsalt": "asc"}):
        if suffix == ".pdf":
            from matplotlib.backends.backend_pdf import PdfPages

            with PdfPages(scratch, metadata=_UNDATED[suffix]) as pdf:
                for figure in figures:
                    pdf.savefig(figure, dpi=_DOTS_PER_INCH)
        else:
            [only] = figures
            only.savefig(scratch, format=suffix[1:], dpi=_DOTS_PER_INCH, metadata=_UNDATED[suffix])
