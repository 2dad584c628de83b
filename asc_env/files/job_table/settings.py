"""What the user says about how to read a table."""

import dataclasses
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from asc_env.errors import InputError, quote, require_choice
from asc_env.files.job_table.columns import COLUMNS
from asc_env.files.job_table.slots import SlotFormat
from asc_env.files.job_table.stamps import DATE_ORDERS
from asc_env.files.job_table.timeline import Calendar
from asc_env.files.job_table.units import TIME_UNITS
from asc_env.files.job_table.words import plain
from asc_env.model.block import MAX_DURATION
from asc_env.model.clock import Start
from asc_env.model.job import MAX_WEIGHT
from asc_env.model.tiers import TIERS
from asc_env.model.values import switch, time_in_seconds, whole_number

_FILTERS = ("only", "except_")
_EXAMPLES = {"column": '{"release": "Gate In"}', "weight": '{"Kind": {"LOAD": 5}}'}


@dataclass(frozen=True)
class TableSettings:
    """Each is a keyword of `load_instance`, which explains it, a flag, and a block file's key."""

    encoding: str | None = None
    sheet: str | None = None
    column: Mapping[str, str] = field(default_factory=dict)
    only: Mapping[str, Sequence[str]] = field(default_factory=dict)
    except_: Mapping[str, Sequence[str]] = field(default_factory=dict)
    skip_incomplete: bool | None = None
    keep: Sequence[str] = ()
    start: Start | str | None = None
    day_start: str | None = None
    date_order: str | None = None
    time_zone: str | None = None
    time_unit: str | None = None
    slot_format: str | None = None
    sea: Sequence[str] = ()
    land: Sequence[str] = ()
    odd_even_bays: bool | None = None
    tier_seconds: float | None = None
    weight: Mapping[str, Mapping[str, int]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for name in ("encoding", "sheet", "day_start", "time_zone", "slot_format"):
            if not isinstance(value := getattr(self, name), str | None):
                raise InputError(f"{name} must be text, not {quote(value)}")
        for name, heading in _mapping("column", self.column).items():
            require_choice("field for --column:", name, [column.field for column in COLUMNS])
            if not isinstance(heading, str):
                raise InputError(f"the heading for {name} must be text, not {quote(heading)}")
        for name in _FILTERS:
            key = name.rstrip("_")
            given = _mapping(key, getattr(self, name))
            vars(self)[name] = {heading: _texts(key, given[heading]) for heading in given}
            if not all(getattr(self, name).values()):
                raise InputError(f"{key} needs at least one value for each heading")
        vars(self)["weight"] = {
            heading: {
                value: whole_number(f"the weight of {quote(value)}", weight, 1, MAX_WEIGHT)
                for value, weight in _mapping("weight", weights).items()
            }
            for heading, weights in _mapping("weight", self.weight).items()
        }
        for name in ("keep", "sea", "land"):
            vars(self)[name] = _texts(name, getattr(self, name))
        for name in ("skip_incomplete", "odd_even_bays"):
            if (value := getattr(self, name)) is not None:
                switch(name, value)
        if self.tier_seconds is not None:
            time_in_seconds("tier_seconds", self.tier_seconds, 0, MAX_DURATION // TIERS)
        if self.date_order is not None:
            require_choice("date order", self.date_order, DATE_ORDERS)
        if self.time_unit is not None:
            require_choice("time unit", self.time_unit, TIME_UNITS)
        _ = self.calendar(), self.slots  # a wrong one is refused before any table is read

    @property
    def picks_rows(self) -> bool:
        return bool(self.only or self.except_ or self.skip_incomplete)

    @property
    def slots(self) -> SlotFormat | None:
        return None if self.slot_format is None else SlotFormat(self.slot_format)

    def calendar(self) -> Calendar:
        return Calendar(self.start, self.day_start, self.date_order, self.time_zone)

    def given(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if value not in (None, {}, ())}

    def over(self, stored: "TableSettings") -> "TableSettings":
        """These settings, filled up with `stored` ones. Mappings go entry by entry."""
        merged = self.given()
        for name in ("column", "weight", *_FILTERS):
            own, old = getattr(self, name), getattr(stored, name)
            merged[name] = {k: v for k, v in old.items() if plain(k) not in map(plain, own)} | {
                **own
            }
        return dataclasses.replace(stored, **merged)


SETTING_NAMES = [setting.name for setting in dataclasses.fields(TableSettings)]


def flag_of(name: str) -> str:
    return f"--{name.rstrip('_').replace('_', '-')}"


def _mapping(name: str, value: Any) -> Mapping[str, Any]:
    if not isinstance(value, Mapping) or not all(isinstance(key, str) for key in value):
        example = _EXAMPLES.get(name, '{"Status": "Planned"}')
        raise InputError(f"{name} must be like {example}, not {quote(value)}")
    return value


def _texts(name: str, value: Any) -> tuple[str, ...]:
    values = value if isinstance(value, list | tuple) else [value]
    if not all(isinstance(part, str | int) and not isinstance(part, bool) for part in values):
        raise InputError(f"{name} takes a text or a list of texts, not {quote(value)}")
    return tuple(map(str, values))
