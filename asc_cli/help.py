"""How a command reads its flags, and shows them in its help."""

from collections import Counter
from typing import Any

from typer.core import TyperCommand, TyperGroup

from asc_env.errors import quote, warn

HELP_FLAGS = {"help_option_names": ["-h", "--help"]}


class Command(TyperCommand):
    def get_params(self, ctx: Any) -> list[Any]:
        return _without_types(super().get_params(ctx))

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        """Of a flag that takes one value and is repeated, Typer keeps the last without a word."""
        values, _, given = self.make_parser(ctx).parse_args(args=list(args))
        for flag, count in Counter[Any](given).items():
            if count > 1 and not flag.multiple and (not flag.is_flag or flag.secondary_opts):
                names = "/".join([*flag.opts, *flag.secondary_opts])
                last = "" if flag.is_flag else f", {quote(values[flag.name])},"
                warn(f"{names} is given {count} times: only the last{last} is used")
        return super().parse_args(ctx, args)


class Group(TyperGroup):
    def get_params(self, ctx: Any) -> list[Any]:
        return _without_types(super().get_params(ctx))


def _without_types(parameters: list[Any]) -> list[Any]:
    """Typer shows a Python type, such as `<str>`, for each value that has no name of its own."""
    for parameter in parameters:
        if parameter.param_type_name == "argument":
            parameter.display_type_rich = lambda ctx: None
            parameter.metavar = parameter.metavar or parameter.name.upper()
        elif parameter.is_flag:
            parameter.display_type_rich = lambda ctx: None
        else:
            parameter.metavar = parameter.metavar or parameter.opts[0].lstrip("-").upper()
    return parameters
