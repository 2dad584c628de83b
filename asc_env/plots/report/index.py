"""One page that links the reports of several blocks."""

import os
from collections.abc import Mapping, Sequence
from importlib.resources import files
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote

from asc_env.files.atomic import write_atomically


class BlockRow(NamedTuple):
    """A block with its figures and files, each by its title, or with why it has no plan."""

    name: str
    figures: Mapping[str, str] = {}
    files: Mapping[str, Path] = {}
    failure: str | None = None


def headings(rows: Sequence[BlockRow]) -> list[str]:
    """Blocks may differ in their objectives, and in having due times or vehicles."""
    fullest_first = sorted(rows, key=lambda row: -len(row.figures))
    return list(dict.fromkeys(title for row in fullest_first for title in row.figures))


def save_index(rows: Sequence[BlockRow], path: Path, title: str, notices: Sequence[str]) -> None:
    """Its links are relative, so they hold when the folders are moved together."""
    from jinja2 import Environment, StrictUndefined

    def link(file: Path) -> str:
        relative = os.path.relpath(file.parent.resolve() / file.name, path.parent.resolve())
        return quote(os.fsencode(Path(relative).as_posix()))

    jinja = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    template = (files(__package__) / "page.index.html").read_text("utf-8")
    page = jinja.from_string(template).render(
        title=title, rows=rows, headings=headings(rows), notices=notices, link=link
    )
    write_atomically(path, page.encode(errors="replace"))
