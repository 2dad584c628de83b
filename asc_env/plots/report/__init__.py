"""A plan as one HTML page that works offline."""

from collections.abc import Iterable
from importlib.resources import files

from asc_env.errors import InputError
from asc_env.files.access import require_suffix
from asc_env.files.atomic import StrPath, write_atomically
from asc_env.model.result import Result
from asc_env.plots.report.charts import charts
from asc_env.plots.report.tables import (
    crane_table,
    key_figures,
    late_table,
    proof,
    vehicle_tables,
    work_tables,
)

REPORT_SUFFIXES = (".html", ".htm")


def save_report(
    result: Result, path: StrPath, *, title: str | None = None, notices: Iterable[object] = ()
) -> None:
    """Write a page with a plan's key figures, charts that zoom, late jobs, vehicles and work lists.

    The file holds all that it needs, so it opens with no network and can be sent on.

    Args:
        result: A result that has a schedule.
        path: A name that ends in `.html`.
        title: By default, the instance's name.
        notices: Texts or warnings to show at the top, such as those of `load_instance`. They follow
            the notices that `asc solve` stored in the result.

    Raises:
        InputError: If there is no schedule, the name has another ending, or the file cannot be
            written.

    Example:
        >>> from asc_env.plots import save_report
        >>> save_report(baselines.solve(asc_env.generate(5, seed=0)), "plan.html")
    """
    from jinja2 import Environment, StrictUndefined
    from plotly.offline import get_plotlyjs

    require_suffix(path, REPORT_SUFFIXES)
    if not isinstance(result, Result):
        raise InputError(f"a report needs a Result, not a {type(result).__name__}")
    if (schedule := result.schedule) is None:
        raise InputError("the result holds no schedule to report")
    name = result.instance.name
    jinja = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    page = jinja.from_string(_part("page.html")).render(
        title=title or (f"Crane plan for {name}" if name else "Crane plan"),
        notices=list(dict.fromkeys([*_stored(result, "notices"), *_texts(notices)])),
        understood=_stored(result, "understood"),
        figures=key_figures(schedule),
        proof=proof(result),
        cranes=crane_table(schedule),
        late=late_table(schedule),
        vehicles=vehicle_tables(schedule),
        in_mid_shift=result.instance.progress is not None,
        work=work_tables(schedule),
        charts=charts(schedule),
        style=_part("page.css"),
        plotly=get_plotlyjs(),
        script=_part("page.js"),
    )
    # Text from a JSON file or a file's name may hold half of a surrogate pair.
    write_atomically(path, page.encode(errors="replace"))


def _stored(result: Result, key: str) -> list[str]:
    lines = result.details.get(key)  # any program may have written these
    return _texts(lines) if isinstance(lines, list) else []


def _texts(notices: Iterable[object]) -> list[str]:
    given = [notices] if isinstance(notices, str) else notices
    return [str(getattr(notice, "message", notice)) for notice in given]


def _part(name: str) -> str:
    return (files(__name__) / name).read_text("utf-8")
