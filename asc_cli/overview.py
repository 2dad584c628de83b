"""An evaluation on one screen: a line for each method, and its gap and time in each group."""

from collections.abc import Iterator, Sequence

from rich.cells import cell_len

from asc_cli.verdict import listed
from asc_env.errors import counted
from asc_env.evaluation.summary import Standing, kind, metric_text, why_unsolved

_FEW_GROUPS = 3  # which leave room for the values beside the gaps
_HINT = "; --long prints the long table"
_GA_START, _OUT_OF_TIME, _PARTLY, _CRASHED, LEFT_OUT = "*", "!", "?", "#", "–"


def overview(
    rows: Sequence[Standing], order: Sequence[str], objective: str, has_records: bool, width: int
) -> list[str]:
    """`has_records` says that the best known plans are a suite's, and not only of these runs."""
    solved = [row.summary for row in rows if row.summary.solved]
    proven, online = all(summary.proven for summary in solved), any(row.online for row in rows)
    # A method's gap to itself would say nothing.
    comparable = proven or has_records or len({summary.method for summary in solved}) > 1
    by_method = [[row for row in rows if row.summary.method == method] for method in order]
    groups = list(zip(*by_method, strict=True))
    with_gaps = [
        comparable and all(row.summary.gap_to_best for row in group if row.summary.solved)
        for group in groups
    ]
    with_values = [len(groups) <= _FEW_GROUPS or not gaps for gaps in with_gaps]
    columns = list(map(_column, groups, with_values, with_gaps))
    shown = [f"{objective} (s)"] * any(with_values)
    shown += [f"gap to the {'optimum' if proven else 'best known plan'} (%)"] * any(with_gaps)
    names = [_name(own, online) for own in by_method]
    title = f"Mean {listed([*shown, 'run time (ms)'])}"
    title += _HINT if len(title + _HINT) <= width else ""
    lines = [title, *_side_by_side(names, columns, width)]
    for metric in solved[0].metrics if solved else ():
        columns = [_metric_column(group, metric) for group in groups]
        lines += [f"Mean {metric}", *_side_by_side(names, columns, width)]
    return [*lines, *_legend(rows, width)]


def _name(own: Sequence[Standing], beside_online: bool) -> str:
    remarks = max((kind(row, beside_online) for row in own), key=len)
    name = own[0].summary.method + _GA_START * any(row.ga_starts for row in own)
    return f"{name} ({', '.join(remarks)})" if remarks else name


def _column(rows: Sequence[Standing], values: bool, gaps: bool) -> list[str]:
    """A group's lines, all of one width: its title, its units, and each method's figures."""
    blank = " " * any(map(_partly, rows))
    table = [[*(unit + blank for unit in ["s"] * values + ["%"] * gaps), "ms"]]
    for row in rows:
        if (summary := row.summary).solved:
            cells = [f"{summary.value:.1f}"] * values
            cells += [_percent(summary.gap_to_best.mean)] if gaps and summary.gap_to_best else []
            cells = [cell + (_partly(row) or blank) for cell in cells]
            milliseconds = 1000 * (summary.seconds or 0)
            table.append([*cells, "<1" if milliseconds < 1 else f"{milliseconds:.0f}"])
    widths = [max(map(len, cells)) for cells in zip(*table, strict=True)]
    space = "  " if values else " "
    figures = (space.join(map(str.rjust, cells, widths)) for cells in table)
    return _headed(rows, next(figures), figures, map(_marks, rows))


def _metric_column(rows: Sequence[Standing], metric: str) -> list[str]:
    means = (metric_text(row.summary.metrics[metric]) for row in rows if row.summary.solved)
    return _headed(rows, "", means, map(_partly, rows))


def _headed(
    rows: Sequence[Standing], units: str, figures: Iterator[str], row_marks: Iterator[str]
) -> list[str]:
    """There are `figures` only for the rows that have a plan."""
    title, _, subtitle = rows[0].summary.group.partition(", ")
    texts = [title, subtitle, units]
    texts += [next(figures) if row.summary.solved else _missing(row) for row in rows]
    marks = ["", "", "", *row_marks]
    most, most_marks = max(map(len, texts)), max(map(len, marks))
    return [t.rjust(most) + m.ljust(most_marks) for t, m in zip(texts, marks, strict=True)]


def _percent(gap: float) -> str:
    """Only no gap at all is shown as 0."""
    if 0 < gap < 0.005:
        return "<.01"
    return f"{gap:.{0 if gap == 0 or gap >= 9.95 else 1 if gap >= 0.095 else 2}f}"


def _missing(row: Standing) -> str:
    why = why_unsolved(row.summary)
    return {"left out": LEFT_OUT, "no solution": "no plan"}.get(why, why)


def _partly(row: Standing) -> str:
    return _PARTLY * (0 < row.summary.solved < row.summary.instances)


def _marks(row: Standing) -> str:
    return _OUT_OF_TIME * bool(row.out_of_time) + _CRASHED * bool(row.crashes)


def _side_by_side(names: Sequence[str], columns: Sequence[Sequence[str]], width: int) -> list[str]:
    """The columns beside the names, in several blocks if they do not fit in `width`."""
    room = max(map(cell_len, names))
    margin = [name + " " * (room - cell_len(name)) for name in ("", "", "", *names)]
    spare = (width - room - sum(len(column[0]) for column in columns)) // len(columns)
    space = {1: "|", 2: " |"}.get(spare, " | ")
    blocks: list[list[str]] = []
    for column in columns:
        if not blocks or len(blocks[-1][0] + space + column[0]) > width:
            blocks.append(margin)
        blocks[-1] = [line + space + cell for line, cell in zip(blocks[-1], column, strict=True)]
    return [line.rstrip() for block in blocks for line in block if line.strip(" |")]


def _legend(rows: Sequence[Standing], width: int) -> list[str]:
    starts, kept = sum(row.ga_starts for row in rows), sum(row.ga_plans_kept for row in rows)
    late, crashes = sum(row.out_of_time for row in rows), sum(row.crashes for row in rows)
    meanings = {
        f"{_GA_START} starts from the GA's plan (kept in {kept} of {starts} runs)": starts,
        f"{_OUT_OF_TIME} out of time ({counted(late, 'run')})": late,
        f"{_CRASHED} the solver crashed ({counted(crashes, 'run')})": crashes,
        f"{_PARTLY} only of the instances with a plan": any(map(_partly, rows)),
    }
    lines: list[str] = []
    for text in (text for text, is_used in meanings.items() if is_used):
        fits = lines and len(lines[-1]) + 2 + len(text) <= width
        lines.append(f"{lines.pop()}  {text}" if fits else text)
    return lines
