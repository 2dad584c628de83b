"""Writes every command's help below the text of reference/commands.md."""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from sphinx.application import Sphinx
from typer.main import get_command

from asc_cli.main import app as asc


def escaped(text: str) -> str:
    """Help is plain text. Only its flags are set as code."""
    text = re.sub(r"[\\`*_<>|\[\]]", r"\\\g<0>", " ".join(text.split()))
    return re.sub(r"(?<![\w-])--[a-z][a-z-]*", r"`\g<0>`", text)


def sections(command: Any, name: str) -> Iterator[str]:
    context = command.context_class(command, info_name=name)
    yield f"## {name}"
    for paragraph in command.help.split("\n\n"):
        example = paragraph.removeprefix("Example: ")
        yield escaped(paragraph) if example == paragraph else f"```sh\n{example}\n```"
    panels = defaultdict(list)
    for parameter in command.get_params(context):
        if parameter.name != "help" and (record := parameter.get_help_record(context)):
            usage = record[0].replace("|", r"\|")
            panels[parameter.rich_help_panel].append(f"| `{usage}` | {escaped(record[1])} |")
    for panel in sorted(panels, key=bool):
        yield "\n".join([f"| {panel or 'Arguments'} | |", "| --- | --- |", *panels[panel]])
    for word, subcommand in getattr(command, "commands", {}).items():
        yield from sections(subcommand, f"{name} {word}")


def commands() -> str:
    return "\n\n".join(sections(get_command(asc), "asc"))


def read_page(app: Sphinx, name: str, source: list[str]) -> None:
    if name == "reference/commands":
        app.env.note_reread()
        source[0] += "\n" + commands()


def setup(app: Sphinx) -> None:
    app.connect("source-read", read_page)
