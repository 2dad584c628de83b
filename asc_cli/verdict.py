"""Who wins where, in words. A lower mean that chance could explain is no win."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from asc_env.errors import counted
from asc_env.evaluation import milp_runs
from asc_env.evaluation.report import Evaluation, by_size, split_size
from asc_env.evaluation.summary import Standing, can_win

_FEWEST_TO_TEST = 3  # instances
_MOST_NAMED = 3
_ALIKE = 1.5  # run times within this factor
_ACRONYMS = ("ppo", "ga", "milp")


def verdict(
    evaluation: Evaluation, rows: Sequence[Standing], asked: Sequence[str], milp_seconds: float
) -> list[str]:
    """Lines on how the methods `asked` about compare, and on any other that does better."""
    online = any(row.online for row in rows)
    able = [row for row in rows if can_win(row, online)]
    places: dict[str, list[str]] = {}
    better: dict[str, list[str]] = {}
    contests: list[list[Standing]] = []
    groups = by_size(evaluation.groups)
    for group in groups:
        solved = [r for r in rows if r.summary.group == group and can_win(r, r.online)]
        rivals = [r for m in asked for r in solved if r.summary.method == m and r in able]
        contests.append(rivals)
        places.setdefault(_finding(evaluation, rivals), []).append(group)
        if rivals and (best := _least(solved)) not in rivals and not _level(best, _least(rivals)):
            unfair = "" if best in able else ", which knows all jobs ahead,"
            better.setdefault(best.summary.method + unfair, []).append(group)
    named = {row.summary.method for rivals in contests for row in rivals}
    if len(named) < 2:
        return []
    names = [name.upper() if name in _ACRONYMS else name for name in asked if name in named]
    question = listed(names, "or") if len(names) <= _MOST_NAMED + 1 else "Which is best"
    tested = any(row.summary.instances >= _FEWEST_TO_TEST for row in able)
    return [
        f"{question}?" + " A win is a lower mean with p < 0.05 (paired t-test)." * tested,
        *(f"  {_groups(at)}: {finding}" for finding, at in places.items()),
        *_speed([rivals for rivals in contests if len(rivals) > 1]),
        *(line for name in asked for line in _milp(evaluation, name, milp_seconds)),
        *(f"On average, {name} does better still{_at(at, groups)}." for name, at in better.items()),
    ]


def _speed(contests: Sequence[Sequence[Standing]]) -> Iterator[str]:
    """The most frequent leader beside its fastest and slowest rivals, on the same instances."""
    if not contests:
        return
    [(leader, _)] = Counter(_least(rivals).summary.method for rivals in contests).most_common(1)
    own: dict[str, float] = defaultdict(float)
    theirs: dict[str, float] = defaultdict(float)
    for rivals in contests:
        times = {r.summary.method: r.summary.instances * (r.summary.seconds or 0) for r in rivals}
        for name in times:
            if name != leader and times[name] and times.get(leader):
                own[name] += times[leader]
                theirs[name] += times[name]
    if ratios := sorted((theirs[name] / own[name], name) for name in own):
        ends = dict.fromkeys([ratios[0], ratios[-1]])
        yield f"{leader} is {listed([f'{_as_fast(ratio)} as {name}' for ratio, name in ends])}."


def _as_fast(ratio: float) -> str:
    if (factor := max(ratio, 1 / ratio)) < _ALIKE:
        return "about as fast"
    return f"{float(f'{factor:.2g}'):,g} times as {'fast' if ratio > 1 else 'slow'}"


def _milp(evaluation: Evaluation, name: str, seconds: float) -> Iterator[str]:
    """If the method is a MILP: how far it ran, and what it proved."""
    runs = [run for run in evaluation.runs if run.method == name]
    ended = [run.result for run in runs if run.result and milp_runs.is_milp(run.result)]
    if not ended:
        return
    most = max(len(result.instance.jobs) for result in ended)
    skipped = [evaluation.entries[r.entry].instance for r in runs if not (r.result or r.error)]
    too_large = bool(skipped) and all(len(instance.jobs) > most for instance in skipped)
    plans = [result for result in ended if result.schedule]
    proofs = sum(not (milp_runs.ran_out_of_time(r) or milp_runs.crash(r)) for r in plans)
    facts = [
        *[f"ran only up to {counted(most, 'job')}"] * too_large,
        *[f"found no plan in {counted(len(ended) - len(plans), 'run')}"] * (plans != ended),
        *[f"proved {proofs} of {counted(len(plans), 'plan')} optimal"] * bool(plans),
    ]
    yield f"{name} {listed(facts)} (limit: {seconds:g} s each)."


def _at(groups: Sequence[str], everywhere: Sequence[str]) -> str:
    others = [group for group in everywhere if group not in groups]
    if len(others) >= len(groups):
        return f" at {_groups(groups, ', and at ')}"
    return f", except at {_groups(others, ', and at ')}" * bool(others)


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


def _groups(groups: Sequence[str], between: str = "; ") -> str:
    """Such as "5, 10 and 20 jobs", or "8 and 20 jobs, fixed; 8 jobs, flexible"."""
    sizes: dict[str, list[str]] = {}
    for size, rest in map(split_size, groups):
        if not rest and "," in size:  # in a list with others, such a name could not be told apart
            size, rest = "", size
        sizes.setdefault(rest, []).append(size)
    return between.join(listed(each) + rest for rest, each in sizes.items())


def listed(words: Sequence[str], last: str = "and") -> str:
    return f" {last} ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))
