"""What the user says about how to read a table."""

import dataclasses
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import tzinfo
from typing import Any

from asc_env.errors import InputError, quote, require_choice
from asc_env.files.job_table.columns import COLUMNS
from asc_env.files.job_table.slots import SlotFormat
from asc_env.files.job_table.stamps import DATE_ORDERS, read_zone
from asc_env.files.job_table.timeline import place, start_entry
from asc_env.files.job_table.units import TIME_UNITS
from asc_env.files.job_table.words import plain
from asc_env.model.clock import Start


@dataclass(frozen=True)
class TableSettings:
    """Each is a keyword of `load_instance`, which explains it, a flag, and a block file's key."""

    encoding: str | None = None
    sheet: str | None = None
    column: Mapping[str, str] = field(default_factory=dict)
    only: Mapping[str, Sequence[str]] = field(default_factory=dict)
    keep: Sequence[str] = ()
    start: Start | str | None = None
    date_order: str | None = None
    time_zone: str | None = None
    time_unit: str | None = None
    slot_format: str | None = None

    def __post_init__(self) -> None:
        for name in ("encoding", "sheet", "time_zone", "slot_format"):
            if not isinstance(value := getattr(self, name), str | None):
                raise InputError(f"{name} must be text, not {quote(value)}")
        for name, heading in _mapping("column", self.column).items():
            require_choice("field for --column:", name, [column.field for column in COLUMNS])
            if not isinstance(heading, str):
                raise InputError(f"the heading for {name} must be text, not {quote(heading)}")
        only = {key: _texts("only", values) for key, values in _mapping("only", self.only).items()}
        vars(self).update(only=only, keep=_texts("keep", self.keep))
        if self.start is not None:
            start_entry(self.start)
        if self.date_order is not None:
            require_choice("date order", self.date_order, DATE_ORDERS)
        if self.time_unit is not None:
            require_choice("time unit", self.time_unit, TIME_UNITS)
        _ = self.zone, self.slots  # a wrong one is refused before any table is read

    @property
    def zone(self) -> tzinfo | None:
        return None if self.time_zone is None else read_zone(self.time_zone)

    @property
    def slots(self) -> SlotFormat | None:
        return None if self.slot_format is None else SlotFormat(self.slot_format)

    def time_zero(self) -> Start | None:
        """`start`, for jobs whose times are all seconds."""
        if self.start is None:
            return None
        return place([], start_entry(self.start), self.date_order, self.zone).start

    def given(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if value not in (None, {}, ())}

    def over(self, stored: "TableSettings") -> "TableSettings":
        """These settings, filled up with `stored` ones. `column` and `only` go entry by entry."""
        replaced = set(map(plain, self.only))
        only = {key: values for key, values in stored.only.items() if plain(key) not in replaced}
        merged: dict[str, Any] = {
            "column": {**stored.column, **self.column},
            "only": {**only, **self.only},
        }
        return dataclasses.replace(stored, **self.given() | merged)


SETTING_NAMES = [setting.name for setting in dataclasses.fields(TableSettings)]


def _mapping(name: str, value: Any) -> Mapping[str, Any]:
    if not isinstance(value, Mapping) or not all(isinstance(key, str) for key in value):
        example = {"column": '{"release": "Gate In"}', "only": '{"Block": "A3"}'}[name]
        raise InputError(f"{name} must be like {example}, not {quote(value)}")
    return value


def _texts(name: str, value: Any) -> tuple[str, ...]:
    values = value if isinstance(value, list | tuple) else [value]
    if not all(isinstance(part, str | int) and not isinstance(part, bool) for part in values):
        raise InputError(f"{name} takes a text or a list of texts, not {quote(value)}")
    if name == "only" and not values:
        raise InputError("only needs at least one value for each heading")
    return tuple(map(str, values))
