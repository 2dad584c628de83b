"""Which rows are planned: those that `only` picks, and never those of two blocks in silence."""

from collections.abc import Callable, Iterator, Mapping, Sequence

from asc_env.errors import InputError, quote
from asc_env.files.job_table.cells import text_of
from asc_env.files.job_table.header import find_heading, require_heading
from asc_env.files.job_table.rows import Row
from asc_env.files.job_table.slots import Slot, comparable
from asc_env.files.job_table.words import BLOCKS, NOTHING, plain

_MAX_NAMED = 10


class Selection:
    """The `rows` below the header `top` that have one of the wanted values under each heading.

    Attributes:
        rows: Those rows.
        places: The columns that picked them, or that a notice is about.
        notices: What may be wrong with them.
    """

    def __init__(
        self,
        top: Row,
        rows: list[Row],
        only: Mapping[str, Sequence[str]],
        slots_of: Callable[[Row], list[Slot]],
    ) -> None:
        self._top, self._slots_of = top, slots_of
        self.rows, self.places, self.notices = rows, set[int](), list[str]()
        self._blocks: set[str] = set()  # those that were asked for by name
        for place, (heading, values) in self._conditions(only).items():
            self._pick(rows, place, heading, values)
        if rows and not self.rows:
            raise InputError("no row meets all the conditions of --only")
        self.notices += self._mixed_slots() or self._mixed_columns()

    def _conditions(
        self, only: Mapping[str, Sequence[str]]
    ) -> dict[int | None, tuple[str, list[str]]]:
        """The heading and the values by column, where `None` stands for the slots' blocks."""
        conditions: dict[int | None, tuple[str, list[str]]] = {}
        in_slots = any(slot.block for row in self.rows for slot in self._slots_of(row))
        for given, values in only.items():
            for value in values:
                heading, value = self._divided(given, value)
                place = find_heading(self._top, heading)
                if place is None and not (in_slots and plain(heading) in BLOCKS):
                    place = require_heading(self._top, heading, "--only")
                conditions.setdefault(place, (heading, []))[1].append(value)
        return conditions

    def _divided(self, heading: str, value: str) -> tuple[str, str]:
        """A flag is cut at its first equals sign, which may be part of the heading."""
        longer, rest = heading, value
        while find_heading(self._top, longer) is None:
            more, equals, rest = rest.partition("=")
            if not equals:
                return heading, value
            longer += f"={more}"
        return longer, rest

    def _values(self, row: Row, place: int | None) -> set[str]:
        if place is None:
            return {slot.block for slot in self._slots_of(row) if slot.block}
        return {comparable(text_of(row.cell(place)))}

    def _pick(self, rows: list[Row], place: int | None, heading: str, values: list[str]) -> None:
        present = {value for row in rows for value in self._values(row, place)}
        # A comma separates values, unless some cell has it too.
        parts = [p for v in values for p in ([v] if comparable(v) in present else v.split(","))]
        wanted = set(map(comparable, parts))
        if missing := [part for part in parts if comparable(part) not in present]:
            fault = f"no row has {_some(missing)} under {quote(heading)}"
            if rows and not wanted & present:
                raise InputError(f"--only leaves no jobs: {fault}, which holds {_some(present)}")
            self.notices.append(f"--only: {fault}")
        if place is None and (lost := [row for row in self.rows if not self._values(row, None)]):
            self.notices.append(
                f"--only leaves out {len(lost):,} of the rows since they name no slot, "
                f"from row {lost[0].number}"
            )
        self.rows = [row for row in self.rows if wanted & self._values(row, place)]
        self.places |= set() if place is None else {place}
        self._blocks |= wanted if plain(heading) in BLOCKS else set()

    def _mixed_slots(self) -> list[str]:
        blocks = {block for row in self.rows for block in self._values(row, None)}
        if len(blocks) < 2:
            return []
        if blocks <= self._blocks:
            return [f"the blocks {_some(blocks)} are planned as one"]
        for row in self.rows:
            own = self._values(row, None)
            if self._blocks and len(own) > 1 and own - self._blocks:
                raise InputError(
                    f"row {row.number} moves a container between the blocks {_some(own)}: "
                    "write sea or land for the end that is in another block"
                )
            if self._blocks & blocks and own - self._blocks:
                raise InputError(
                    f"row {row.number} has a slot in block {_some(own)}, "
                    f"but its own column says {_some(self._blocks)}"
                )
        raise InputError(
            f"the slots are in the blocks {_some(blocks)}, and a plan is for one block: "
            f"choose it with --only block={min(blocks)}"
        )

    def _mixed_columns(self) -> Iterator[str]:
        for place, heading in enumerate(map(text_of, self._top.cells)):
            if plain(heading) in BLOCKS:
                blocks = {block for row in self.rows for block in self._values(row, place)}
                if len(blocks := {block for block in blocks if plain(block) not in NOTHING}) > 1:
                    advice = f": choose one with --only {quote(f'{heading}={min(blocks)}')}"
                    yield (
                        f"{quote(heading)} names the blocks {_some(blocks)}, which are planned as "
                        f"one{advice * (place not in self.places)}"
                    )
                    self.places.add(place)


def _some(values: set[str] | list[str]) -> str:
    names = [quote(value) for value in sorted(values)]
    return ", ".join(names[:_MAX_NAMED]) + ", ..." * (len(names) > _MAX_NAMED)
