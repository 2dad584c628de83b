"""Who wins where, in words. A lower mean that chance could explain is no win."""

import math
import re
from collections.abc import Sequence

from asc_env.evaluation.report import Evaluation
from asc_env.evaluation.summary import Standing, can_win

_FEWEST_TO_TEST = 3  # instances
_MOST_NAMED = 3
_ACRONYMS = ("ppo", "ga", "milp")


def verdict(evaluation: Evaluation, rows: Sequence[Standing], asked: Sequence[str]) -> list[str]:
    """Lines on how the methods `asked` about compare, and on any other that does better."""
    online = any(row.online for row in rows)
    able = [row for row in rows if can_win(row, online)]
    places: dict[str, list[str]] = {}
    better: dict[str, list[str]] = {}
    named: set[str] = set()
    for group in evaluation.groups:
        solved = [r for r in rows if r.summary.group == group and can_win(r, r.online)]
        rivals = [r for m in asked for r in solved if r.summary.method == m and r in able]
        named |= {row.summary.method for row in rivals}
        places.setdefault(_finding(evaluation, rivals), []).append(group)
        if rivals and (best := _least(solved)) not in rivals and not _level(best, _least(rivals)):
            unfair = "" if best in able else ", which knows all jobs ahead,"
            better.setdefault(best.summary.method + unfair, []).append(group)
    if len(named) < 2:
        return []
    names = [name.upper() if name in _ACRONYMS else name for name in asked if name in named]
    question = listed(names, "or") if len(names) <= _MOST_NAMED + 1 else "Which is best"
    tested = any(row.summary.instances >= _FEWEST_TO_TEST for row in able)
    return [
        f"{question}?" + " A win is a lower mean with p < 0.05 (paired t-test)." * tested,
        *(f"  {_groups(groups)}: {finding}" for finding, groups in places.items()),
        *(f"{name} has a still lower mean at {_groups(at)}." for name, at in better.items()),
    ]


def _finding(evaluation: Evaluation, rivals: Sequence[Standing]) -> str:
    if len(rivals) < 2:
        return f"only {rivals[0].summary.method} solved all" if rivals else "none solved all"
    leader = _least(rivals)
    group, count = leader.summary.group, leader.summary.instances
    names = [row.summary.method for row in rivals]
    level = [row.summary.method for row in rivals if _level(row, leader)]
    if level == names:
        return "a tie"
    if count < _FEWEST_TO_TEST:
        few = "one instance proves little" if count == 1 else "two instances prove little"
        return f"{_named(level)} {'leads' if len(level) == 1 else 'share the lead'}, but {few}"
    # The interval of the difference leaves out 0 just when the t-test's p is below 0.05.
    lags = {name: evaluation.compare(name, leader.summary.method)[group] for name in names}
    beaten = [n for n in names if n not in level and lags[n].mean > (lags[n].margin or 0)]
    ahead = [name for name in names if name not in beaten]
    if not beaten:
        return "no clear winner"
    losers = listed(beaten) if len(beaten) <= _MOST_NAMED else f"the other {len(beaten)}"
    if len(ahead) == 1:
        return f"{ahead[0]} wins against {losers}"
    if ahead == level:
        return f"{_named(ahead)} tie, and win against {losers}"
    return f"{_named(ahead)} are too close to call, and ahead of {losers}"


def _least(rows: Sequence[Standing]) -> Standing:
    return min(rows, key=lambda row: row.summary.value or 0)


def _level(one: Standing, other: Standing) -> bool:
    return math.isclose(one.summary.value or 0, other.summary.value or 0, rel_tol=1e-12)


def _named(names: Sequence[str]) -> str:
    if len(names) <= _MOST_NAMED + 1:
        return listed(names)
    return listed([*names[:_MOST_NAMED], f"{len(names) - _MOST_NAMED} more"])


def _groups(groups: Sequence[str]) -> str:
    """Such as "5, 10 and 20 jobs", or "8 and 20 jobs, fixed; 8 jobs, flexible"."""
    sizes: dict[str, list[str]] = {}
    for group in groups:
        found = re.fullmatch(r"(\d+)( jobs.*)", group)
        size, rest = found.groups() if found else (group, "")
        sizes.setdefault(rest, []).append(size)
    return "; ".join(listed(each) + rest for rest, each in sizes.items())


def listed(words: Sequence[str], last: str = "and") -> str:
    return f" {last} ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))
