"""An evaluation as a table."""

from collections import Counter
from collections.abc import Callable

from asc_cli.console import say, show_table
from asc_env.errors import counted
from asc_env.evaluation.report import Evaluation, noise_notes, objective_title, standings
from asc_env.evaluation.summary import Summary, label


def show_comparison(evaluation: Evaluation, against: str | None = None) -> None:
    ranks = {row.summary: row for row in standings(evaluation)}
    summaries = list(ranks)
    solved = [summary for summary in summaries if summary.solved]
    online = {row.summary.method for row in ranks.values() if row.online}
    unproven = not all(summary.proven for summary in solved)

    columns: dict[str, Callable[[Summary], str]] = {}
    columns[f"{objective_title(evaluation)} (s)"] = lambda s: f"{s.value:.1f}"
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

    rows: list[list[str] | None] = []
    for summary in summaries:
        first = summary.method == evaluation.methods[0]
        if first and rows:
            rows.append(None)
        cells = [cell(summary) for cell in columns.values()] if summary.solved else [_why(summary)]
        rows.append([summary.group * first, label(ranks[summary], bool(online)), *cells])
    show_table(["instances", "method", *columns], rows, left=2)

    gaps = [gap for s in solved for gap in (s.gap, s.gap_to_best if unproven else None) if gap]
    margins = ", ± their 95% confidence intervals" * any(gap.margin is not None for gap in gaps)
    say(f"\nMeans{margins}. The gap is to the proven optimum{', or to a lower bound' * unproven}.")
    if unproven:
        say("* Only a lower bound is known for some instances, so the true gap may be smaller.")
    for note in noise_notes(evaluation):
        say(note)
    for method in sorted({r.method for r in evaluation.results if r.details.get("warm_start")}):
        starts = [r.details.get("warm_start") for r in evaluation.results if r.method == method]
        kept = starts.count("not improved")
        say(f"{method} did not improve its warm start in {kept} of {len(starts)} runs.")
    masked = Counter[str]()
    for result in evaluation.results:
        masked[result.method] += result.details.get("invalid_actions", 0)
    for method, count in (+masked).items():
        say(f"{method} chose {counted(count, 'masked action')}; an open one was taken instead.")
    if against:
        _show_paired(evaluation, against, evaluation.methods)
    elif "online-ppo" in online and len(online) > 1:
        _show_paired(evaluation, "online-ppo", [m for m in evaluation.methods if m in online])


def _why(summary: Summary) -> str:
    if summary.left_out == summary.instances:
        return "left out"
    return "failed" if summary.failed else "no solution"


def _show_paired(evaluation: Evaluation, method: str, others: list[str]) -> None:
    say(f"\n{method} minus each other method, paired by instance (s), with Wilcoxon's p:")
    rows: list[list[str] | None] = []
    tests = {other: evaluation.paired_test(method, other) for other in others if other != method}
    for group in evaluation.groups:
        found = [(other, each[group]) for other, each in tests.items() if group in each]
        rows += [None] * bool(rows and found)
        for place, (other, test) in enumerate(found):
            p_value = "–" if test.p_value is None else f"{test.p_value:.2g}"
            rows.append([group * (place == 0), other, str(test.difference), p_value])
    show_table(["instances", "method", "difference", "p"], rows, left=2)
