"""Names of places in the yard, such as A3-30-02-1."""

import re
import unicodedata
from functools import cache
from string import Formatter
from typing import NamedTuple

from asc_env.errors import InputError, quote, require_choice

EXAMPLE = "'{block}-{bay}-{row}-{tier}'"
_LETTERS = {"block": r"[^\s]", "bay": "[0-9]", "row": r"[^\W_]", "tier": "[0-9A-Z]", "": "."}
_MAX_LENGTH = 60
_MAX_PARTS = 6


class Slot(NamedTuple):
    """One end of a move, with as much as the table says of it."""

    name: str  # empty for a bay's number, and for a word such as sea
    bay: int
    block: str | None = None
    row: str | None = None
    tier: int | None = None  # from the ground up


class SlotFormat:
    """Such as `{block}-{bay}-{row}-{tier}`. `{bay:2}` has a width, and `{}` is skipped."""

    def __init__(self, text: str) -> None:
        self.text = text
        try:
            parts = list(Formatter().parse(_normal(text)))
        except ValueError:
            raise InputError(f"--slot-format {quote(text)} has a brace without its pair") from None
        self.parts = [name.lower() for _, name, _, _ in parts if name]
        for part in self.parts:
            require_choice("part of --slot-format:", part, list(_LETTERS)[:-1])
        if "bay" not in self.parts or len(set(self.parts)) < len(self.parts):
            raise InputError(f"--slot-format needs {{bay}}, and no part twice, as in {EXAMPLE}")
        if len(parts) > _MAX_PARTS + (parts[-1][1] is None):
            raise InputError(f"--slot-format has more parts than the limit of {_MAX_PARTS}")
        pattern, open_ended = "", False
        for literal, name, width, _ in parts:
            pattern += re.escape(literal)
            if name is None:
                continue
            if width and not re.fullmatch("0?[1-9]d?", width):
                raise InputError(f"a width in --slot-format is one digit, not {quote(width)}")
            if open_ended and not (literal or width):
                raise InputError(
                    f"--slot-format {quote(text)} does not say where one part ends and the next "
                    "begins: give widths, as in '{block}{bay:2}{row:2}{tier:1}'"
                )
            open_ended = not width or (open_ended and not literal)
            letters = _LETTERS[name.lower()] + (f"{{{width.strip('0d')}}}" if width else "+?")
            pattern += f"(?P<{name.lower()}>{letters})" if name else letters
        self._pattern = re.compile(pattern, re.IGNORECASE)
        self.read = cache(self._read)

    def _read(self, name: str) -> Slot | None:
        text = _normal(name).removeprefix("'")
        if len(text) > _MAX_LENGTH:
            return None
        found = self._pattern.fullmatch(text)
        if not found and text.isdigit() and len(text) > 3:
            found = self._pattern.fullmatch(f"0{text}")  # a spreadsheet drops a leading zero
        if not found:
            return None
        parts = found.groupdict()
        if (tier := read_tier(parts.get("tier", ""))) is None and "tier" in parts:
            return None
        block, row = (parts.get(part) and comparable(parts[part]) for part in ("block", "row"))
        return Slot(name, int(parts["bay"]), block, row, tier)


def read_tier(text: str) -> int | None:
    """A number, or a letter from A for the ground."""
    if re.fullmatch("[0-9]{1,9}", text := comparable(text)):
        return int(text)
    return int(text, 36) - 9 if re.fullmatch("[A-Z]", text) else None


def comparable(text: str) -> str:
    """`text` without case, width or the zeros around a whole number such as 01 or 1.0."""
    text = _normal(text).upper()
    number = re.fullmatch(r"'?([0-9]+)(?:[.,]00?)?", text)
    return number[1].lstrip("0") or "0" if number else text


def _normal(text: str) -> str:
    return re.sub("[\u2010-\u2015\u2212]", "-", unicodedata.normalize("NFKC", text)).strip()
