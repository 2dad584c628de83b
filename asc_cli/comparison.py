"""What `asc evaluate` prints."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence

from asc_cli.console import complain, say, say_wrapped, screen_width, show_table
from asc_cli.overview import LEFT_OUT, overview
from asc_cli.verdict import verdict
from asc_env.errors import counted
from asc_env.evaluation.report import Evaluation, by_size, noise_notes, objective_title, standings
from asc_env.evaluation.summary import (
    Standing,
    Summary,
    gap_notes,
    label,
    metric_text,
    warm_start_notes,
)

_MEANINGS = {
    "guided": "a greedy rule",
    "milp-paper": "the paper's MILP",
    "search": "our exact solver",
}


def show_comparison(
    evaluation: Evaluation,
    suite: str | None,
    *,
    asked: Sequence[str],
    left_out: Sequence[str],
    notes: Sequence[str],
    milp_seconds: float,
    against: str | None,
    long: bool,
) -> None:
    """The figures, what a reader must know of them, and how the methods `asked` about compare."""
    rows = standings(evaluation)
    if long:
        _show_long_table(rows, objective_title(evaluation))
    else:
        order = list(dict.fromkeys([*asked, *evaluation.methods]))
        has_records = bool(suite and not evaluation.noise)
        say_wrapped(
            *overview(rows, order, objective_title(evaluation), has_records, screen_width())
        )
    say_wrapped(*(f"{LEFT_OUT} " * (not long) + reason for reason in left_out))
    say_wrapped(*_notes(evaluation, rows, suite, long), *notes)
    online = list(dict.fromkeys(row.summary.method for row in rows if row.online))
    if against:
        _show_paired(evaluation, against, evaluation.methods)
    elif long and "online-ppo" in online and len(online) > 1:
        _show_paired(evaluation, "online-ppo", online)
    if lines := verdict(evaluation, rows, asked, milp_seconds):
        say_wrapped(*[""] * bool(long or against), *lines)  # the short form must fit one screen


def show_failures(evaluation: Evaluation, long: bool) -> None:
    """Each method's first, unless all are wanted."""
    methods = [run.method for run in evaluation.runs if run.error]
    for place, (method, failure) in enumerate(zip(methods, evaluation.failures, strict=True)):
        if long or methods.index(method) == place:
            more = 0 if long else methods.count(method) - 1
            complain(f"failed: {failure}" + f" (and {more} more, which --long lists)" * bool(more))


def _notes(
    evaluation: Evaluation, rows: Sequence[Standing], suite: str | None, long: bool
) -> Iterator[str]:
    if known := [f"{m}: {text}" for m, text in _MEANINGS.items() if m in evaluation.methods]:
        yield "; ".join(known) + "."
    if suite == "paper":
        yield "The suite is not the paper's data; paper-10 is one list fitted to its figures."
    yield from noise_notes(evaluation)
    if not long and any(row.seeds > 1 for row in rows):
        yield "The tests take the training seeds as given: --long shows their spread."
    masked = Counter[str]()
    for result in evaluation.results:
        masked[result.method] += result.details.get("invalid_actions", 0)
    for method, count in (+masked).items():
        yield f"{method} chose {counted(count, 'masked action')}; an open one was taken instead."


def _show_long_table(standings: Sequence[Standing], objective: str) -> None:
    ranks = {row.summary: row for row in standings}
    summaries = list(ranks)
    solved = [summary for summary in summaries if summary.solved]
    online = {row.summary.method for row in ranks.values() if row.online}
    unproven = not all(summary.proven for summary in solved)

    columns: dict[str, Callable[[Summary], str]] = {}
    columns[f"{objective} (s)"] = lambda s: f"{s.value:.1f}"
    if any(row.planned is not None for row in ranks.values()):
        columns["planned (s)"] = lambda s: "–" if (x := ranks[s].planned) is None else f"{x:.1f}"
    if any(row.seeds > 1 for row in ranks.values()):
        columns["seed SD (s)"] = lambda s: f"{ranks[s].spread:.1f}" if ranks[s].seeds > 1 else "–"
    if online:
        columns["p95 flow (s)"] = lambda s: f"{s.flow_time_p95:.0f}"
    columns["gap (%)"] = lambda s: (
        "–" if s.gap is None else f"{s.gap}{' *'[not s.proven] * unproven}"
    )
    if unproven:
        columns["to best known (%)"] = lambda s: str(s.gap_to_best or "–")
    columns["interferences"] = lambda s: f"{s.interferences:.1f}"
    columns["time (s)"] = lambda s: f"{s.seconds:.3f}"
    if online:
        columns["per decision (ms)"] = lambda s: (
            f"{1000 * (s.seconds_per_decision or 0):.3f}" if s.method in online else "–"
        )
    metrics = list(solved[0].metrics) if solved else []

    rows: list[list[str] | None] = []
    for summary in summaries:
        first = summary.method == summaries[0].method
        if first and rows:
            rows.append(None)
        cells = [cell(summary) for cell in columns.values()] if summary.solved else []
        cells += [metric_text(summary.metrics[name]) for name in metrics if summary.solved]
        rows.append([summary.group * first, label(ranks[summary], bool(online)), *cells])
    show_table(["instances", "method", *columns, *metrics], rows, left=2)

    gaps = [gap for s in solved for gap in (s.gap, s.gap_to_best if unproven else None) if gap]
    margins = ", ± their 95% confidence intervals" * any(gap.margin is not None for gap in gaps)
    say_wrapped("", f"Means{margins}.", *gap_notes(solved, "*"), *warm_start_notes(standings))


def _show_paired(evaluation: Evaluation, method: str, others: list[str]) -> None:
    say(f"\n{method} minus each other method, paired by instance (s), with Wilcoxon's p:")
    rows: list[list[str] | None] = []
    tests = {other: evaluation.paired_test(method, other) for other in others if other != method}
    for group in by_size(evaluation.groups):
        found = [(other, each[group]) for other, each in tests.items() if group in each]
        rows += [None] * bool(rows and found)
        for place, (other, test) in enumerate(found):
            p_value = "–" if test.p_value is None else f"{test.p_value:.2g}"
            rows.append([group * (place == 0), other, str(test.difference), p_value])
    show_table(["instances", "method", "difference", "p"], rows, left=2)
