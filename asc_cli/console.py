"""Data goes to standard output, and progress to standard error if that is a terminal."""

import io
import os
import shutil
import sys
import textwrap
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn, TimeRemainingColumn
from rich.table import Table

from asc_env import InputWarning
from asc_env.files.json_io import to_json, write_json

STDOUT = "-"


def _console(stderr: bool = False) -> Console:
    stream = sys.stderr if stderr else sys.stdout
    if isinstance(stream, io.TextIOWrapper):
        stream.reconfigure(errors="backslashreplace")
    # Job ids and file names are text, whatever brackets or colons they hold.
    width = None if stream.isatty() else 200
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False, width=width)


def say(text: str = "") -> None:
    _console().print(text, soft_wrap=True)


def screen_width() -> int:
    """For text that is laid out to be read. Longer lines are hard to follow."""
    return max(40, min(100, shutil.get_terminal_size().columns))


def say_wrapped(*lines: str) -> None:
    """Break lines that are too long for the screen between their words."""
    wrapper = textwrap.TextWrapper(
        screen_width(), subsequent_indent="    ", break_long_words=False, break_on_hyphens=False
    )
    for line in lines:
        say(wrapper.fill(line))


def complain(text: str) -> None:
    _console(stderr=True).print(text, soft_wrap=True)


def agrees(question: str) -> bool:
    """Ask the person at the terminal. A script has nobody to ask, and always agrees."""
    screens = [stream for stream in (sys.stderr, sys.stdout) if stream.isatty()]
    if not (sys.stdin and sys.stdin.isatty() and screens):
        return True
    _console(stderr=screens[0] is sys.stderr).print(f"{question} [y/N] ", end="", soft_wrap=True)
    return sys.stdin.readline().strip().lower() in ("y", "yes")


@contextmanager
def showing_notices() -> Iterator[None]:
    """Print each `InputWarning` once, as a plain line on standard error."""
    shown: set[str] = set()
    show_other = warnings.showwarning

    def show(message: Warning | str, category: type[Warning], *place: Any, **more: Any) -> None:
        if not issubclass(category, InputWarning):
            show_other(message, category, *place, **more)
        elif str(message) not in shown:
            shown.add(str(message))
            complain(f"notice: {message}")

    with warnings.catch_warnings(action="always", category=InputWarning):
        warnings.showwarning = show
        yield


def show_table(header: Sequence[str], rows: Iterable[Sequence[str] | None], left: int = 1) -> None:
    """The first `left` columns hold text, and the others numbers. `None` starts a new section."""
    lines = [[*(row or ()), *[""] * len(header)][: len(header)] for row in rows]
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, collapse_padding=True)
    console = _console()
    whole = [max(map(cell_len, column)) for column in zip(header, *lines, strict=True)]
    # On a narrow terminal the headings wrap, but no word or number is ever broken.
    least = [max(map(cell_len, [*h.split(), *c])) for h, *c in zip(header, *lines, strict=True)]
    widths = whole if sum(whole) + 2 * len(header) <= console.width else least
    for index, (title, width) in enumerate(zip(header, widths, strict=True)):
        table.add_column(title, justify="left" if index < left else "right", width=width)
    for line in lines:
        table.add_row(*line)
    console.width = max(console.width, sum(widths) + 3 * len(header))
    console.print(table)


def send_json(target: str, data: Any) -> None:
    if target != STDOUT:
        write_json(target, data)
        return
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace")
    print(to_json(data))


def seconds(value: float | None) -> str:
    return "–" if value is None else f"{value:.3f}".rstrip("0").rstrip(".")


@contextmanager
def working(title: str) -> Iterator[Callable[..., None]]:
    """A progress bar, moved by calling `(done, total, note)`. Standard output stays clean."""
    columns = TextColumn("{task.description}", markup=False), BarColumn(), TimeElapsedColumn()
    console, shown = _console(stderr=True), sys.stderr.isatty()
    progress = Progress(
        *columns, TimeRemainingColumn(), console=console, transient=True, disable=not shown
    )
    bar = progress.add_task(title, total=None)

    def update(done: int, total: int, note: str = "") -> None:
        text = f"{title} {done:,} of {total:,} {note}".strip()
        progress.update(bar, completed=done, total=total, description=text)

    with _stdout_to_stderr():
        if shown:
            progress.start()
        try:
            yield update
        finally:
            if shown:
                progress.stop()


@contextmanager
def _stdout_to_stderr() -> Iterator[None]:
    # Some MILP solvers print their licence from C, which would spoil `--json -`.
    sys.stdout.flush()
    saved = os.dup(1)
    os.dup2(2, 1)
    try:
        yield
    finally:
        sys.stdout.flush()
        os.dup2(saved, 1)
        os.close(saved)
