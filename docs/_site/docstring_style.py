"""Adapts the docstrings, which are written for `help`, to what autodoc and Napoleon expect."""

import re
from typing import Any

from sphinx.application import Sphinx


def adapt(app: Sphinx, what: str, name: str, obj: Any, _: Any, lines: list[str]) -> None:
    for index, line in enumerate(lines):
        line = re.sub(r"^(Observation|Action|Reward|End): ", r":\1: ", line)
        lines[index] = re.sub(r"`?docs/([\w/-]+)\.(?:md|ipynb)`?", r":doc:`/\1`", line)
    if what == "property" and lines and ":" in lines[0]:
        lines[:0] = ["..", ""]  # or Napoleon takes the words before the colon for a type


def skip(app: Sphinx, what: str, name: str, obj: Any, *_: Any) -> bool | None:
    """A named tuple's own docstring describes its fields."""
    return str(obj.__doc__).startswith("Alias for field number") or None


def setup(app: Sphinx) -> None:
    app.connect("autodoc-process-docstring", adapt, priority=400)  # before Napoleon
    app.connect("autodoc-skip-member", skip)
