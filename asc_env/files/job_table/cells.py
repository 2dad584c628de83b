"""The value of one cell, as each kind of column reads it."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from asc_env.errors import InputError, quote
from asc_env.files.decoding import ASK_FOR_ENCODING
from asc_env.files.job_table.containers import container_name
from asc_env.files.job_table.ids import read_id
from asc_env.files.job_table.numerals import read_number, readings
from asc_env.files.job_table.rows import Cell, DateCell, Unusable, is_empty
from asc_env.files.job_table.slots import EXAMPLE, Slot, SlotFormat
from asc_env.files.job_table.words import NEVER, SIDES, plain
from asc_env.model.block import Block
from asc_env.model.values import whole_number

_LIKE_A_SLOT = re.compile(r"(?![A-Za-z]{4,} )(?=\w.*\d)(?:.*[^\W\d]|\d+\W\d+\W\d)")


class Notation(NamedTuple):
    """How a table is written. Without `known_encoding`, the text that is read must be ASCII."""

    usual_mark: str | None  # the decimal mark that the kind of file suggests
    known_encoding: bool = True
    proven_marks: frozenset[str] = frozenset()
    slots: SlotFormat | None = None


class CellReader(NamedTuple):
    """Each method raises an `InputError` with the cause alone. The caller adds the place."""

    cell: Cell
    notation: Notation
    block: Block

    def number(self) -> float:
        value = self._filled()
        if isinstance(value, str):
            value = read_number(value, self.notation.proven_marks, self.notation.usual_mark)
        return _tidy(value)

    def slot(self) -> Slot | None:
        if self.notation.slots is None or isinstance(self.cell, Unusable) or side_in(self.cell):
            return None
        return self.notation.slots.read(text_of(self.cell))

    def end(self) -> int:
        """A stack bay, or an I/O point by its number or its side."""
        if side := side_in(self.cell):
            return io_point(side, self.block)
        if isinstance(self.cell, str) and self.cell.strip().isalpha():
            self._require_readable(self.cell)
            raise InputError(f"must be a number, not {quote(self.cell)}: give a bay, sea or land")
        return self._bay(0, self.block.land_end)

    def stack_bay(self) -> int:
        return self._bay(1, self.block.bays)

    def word(self, meanings: Mapping[str, str]) -> str:
        text = str(self._filled())
        if plain(text) not in meanings:
            self._require_readable(text)
            choices = " or ".join(dict.fromkeys(meanings.values()))
            raise InputError(f"must be {choices}, not {quote(text)}")
        return meanings[plain(text)]

    def job_id(self) -> str | None:
        if is_empty(self.cell):
            return None
        value = self._filled()
        name = read_id(value) if isinstance(value, str) else str(_tidy(value))
        self._require_readable(name)
        return name

    def container(self) -> str | None:
        """Only compared with others, so any code page will do."""
        if isinstance(self.cell, Unusable):
            return None
        cell = self.cell
        return container_name(read_id(cell) if isinstance(cell, str) else str(_tidy(cell)))

    def note(self) -> str:
        self._require_readable(text := text_of(self.cell))
        return read_id(text)

    def _filled(self) -> str | float:
        if isinstance(self.cell, Unusable):
            raise InputError(self.cell.cause)
        if is_empty(self.cell):
            raise InputError("is empty")
        return self.cell

    def _bay(self, low: int, high: int) -> int:
        if slot := self.slot():
            self._require_readable(slot.name)
            low, high = 1, self.block.bays
        elif isinstance(self.cell, str) and not is_number(self.cell):
            self._refuse_slot_name(self.cell.strip())
        value = slot.bay if slot else self.number()
        try:
            return whole_number("bay", value, low, high)
        except InputError as error:
            hint = " (for a longer block, set bays)" if value > high else ""
            subject = f"the bay of {quote(slot.name)} " if slot else ""
            raise InputError(subject + str(error).removeprefix("bay ") + hint) from None

    def _refuse_slot_name(self, text: str) -> None:
        if text and (slots := self.notation.slots):
            raise InputError(f"{quote(text)} does not fit --slot-format {quote(slots.text)}")
        if _LIKE_A_SLOT.match(text[:100]):
            raise InputError(
                f"must be a number, not {quote(text)}: if it is a slot's name, say where its bay "
                f"is with --slot-format, such as {EXAMPLE}"
            )

    def _require_readable(self, text: str) -> None:
        if not (self.notation.known_encoding or text.isascii()):
            raise InputError(f"is in an unknown code page: {ASK_FOR_ENCODING}")


def text_of(cell: Cell) -> str:
    if isinstance(cell, Unusable):
        return cell.text if isinstance(cell, DateCell) else ""
    return cell.strip() if isinstance(cell, str) else str(_tidy(cell))


def is_number(cell: Cell) -> bool:
    return bool(readings(cell)) if isinstance(cell, str) else not isinstance(cell, Unusable)


def side_in(cell: Cell) -> str | None:
    return SIDES.get(plain(cell)) if isinstance(cell, str) and not cell.isdigit() else None


def means_never(cell: Cell) -> bool:
    # plain() drops a minus sign, and -inf is not "never".
    return isinstance(cell, str) and "-" not in cell and plain(cell) in NEVER


def io_point(side: str, block: Block) -> int:
    return 0 if side == "sea" else block.land_end


def _tidy(value: float) -> float:
    return int(value) if abs(value) < 1e15 and value == int(value) else value
