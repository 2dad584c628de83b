"""Outages as a planner types them: `land=11:00-12:00`."""

import dataclasses
import re
from collections.abc import Sequence
from typing import Any, NamedTuple, cast

from asc_env.errors import InputError, quote, require_choice, warn
from asc_env.files.access import naming
from asc_env.files.job_table import Stamp, parsed_moment, read_moment, seconds_at, spelt_moment
from asc_env.model.block import CRANES, Crane
from asc_env.model.clock import DAY_SECONDS
from asc_env.model.instance import Instance
from asc_env.model.job import MAX_TIME
from asc_env.model.outage import Outage

_DATE_OR_CUT = re.compile(r"[0-9]{4}-[0-9]{1,2}-[0-9]{1,2}|([-\u2013~]| to )")
_MAX_LENGTH = 200


class TypedOutage(NamedTuple):
    text: str
    crane: Crane
    span: tuple[str, str] | None  # `None` lifts the crane's outages


def typed_outages(given: Any) -> list[TypedOutage]:
    """From a text or a list of texts. Their times are placed once the list's clock is known."""
    texts = [] if given is None else given if isinstance(given, list | tuple) else [given]
    return [_typed(text) for text in texts]


def _typed(text: Any) -> TypedOutage:
    if isinstance(text, str) and "=" in text and len(text) <= _MAX_LENGTH:
        name, _, times = text.partition("=")
        require_choice("crane for --outage:", name := name.strip().lower(), CRANES)
        if times.strip().lower() == "none":
            return TypedOutage(text, cast(Crane, name), None)
        # Zones and other dates have hyphens too, so each one is tried.
        found = (cut for cut in _DATE_OR_CUT.finditer(times) if cut[1])
        cuts = [(times[: cut.start()], times[cut.end() :]) for cut in found]
        if len(spans := [span for span in cuts if _is_span(*span)]) == 1:
            return TypedOutage(text, cast(Crane, name), spans[0])
    raise InputError(
        "--outage takes a crane and two times, such as land=11:00-12:00, "
        f"'land=2026-03-02 23:30-00:30' or in seconds land=3600-7200, not {quote(text)}"
    )


def _is_span(*texts: str) -> bool:
    first, last = map(parsed_moment, texts)
    if not (isinstance(first, Stamp) and isinstance(last, Stamp)):
        return isinstance(first, float) and isinstance(last, float)
    if None in (first.clock, last.clock) or (last.days and not first.days):
        return False
    # In 1:00-2:00 PM the first time would be read as one at night.
    return len({bool(re.search(r"[ap]\.? ?m\b", text, re.IGNORECASE)) for text in texts}) == 1


def with_outages(
    instance: Instance, typed: Sequence[TypedOutage], date_order: str | None = None
) -> Instance:
    """`instance` with these outages too. Each replaces those of its crane that it overlaps."""
    if not typed:
        return instance
    new = []
    for text, crane, span in typed:
        with naming(f"--outage {quote(text)}"):
            times = span and _placed(*span, instance, date_order)
        if times and times[1] <= 0:
            warn(f"--outage {quote(text)} is not used: it is over by time 0")
        elif times:
            new.append(Outage(crane, max(times[0], 0), times[1]))
    lifted = {outage.crane for outage in typed if outage.span is None}
    old = [outage for outage in instance.outages if outage.crane not in lifted]
    with naming("--outage"):
        return dataclasses.replace(instance, outages=joined(old, new))


def joined(old: Sequence[Outage], new: Sequence[Outage]) -> list[Outage]:
    kept = []
    for outage in (outage for outage in old if outage not in new):
        same_crane = (other for other in new if other.crane == outage.crane)
        if any(other.start < outage.end and outage.start < other.end for other in same_crane):
            warn(f"{outage} is replaced by a new one that overlaps it")
        else:
            kept.append(outage)
    return [*kept, *dict.fromkeys(new)]


def _placed(begins: str, ends: str, instance: Instance, order: str | None) -> tuple[float, float]:
    first, clock = parsed_moment(begins), instance.start
    if isinstance(first, Stamp) and not first.days:
        # The end sets the day, since an outage may have begun before time 0.
        end = read_moment(ends, instance, 0, order)
        start = seconds_at(begins, clock, end - DAY_SECONDS + 0.001)
    else:
        start = read_moment(begins, instance, 0, order)
        end = seconds_at(ends, clock, start, order)
    if end <= start:
        raise InputError("it must end after it begins")
    if end > MAX_TIME:
        raise InputError(f"it ends more than {MAX_TIME:,} s after time 0")
    last = parsed_moment(ends)
    if isinstance(last, Stamp) and not last.days and end - start > DAY_SECONDS / 2:
        warn(f"the outage from {begins} to {ends} lasts {(end - start) / 3600:.3g} hours")
    return start, end


def outage_lines(instance: Instance) -> list[str]:
    return [
        f"outage: {crane} from {spelt_moment(instance.start, start)} "
        f"to {spelt_moment(instance.start, end)}"
        for crane, start, end in instance.outages
    ]
