"""--network, for every command that takes one --agent."""

import functools
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, NamedTuple

import typer

_Network = Annotated[
    str | None,
    typer.Option(help="The agent's network, if it is your own.", metavar="MODULE:CLASS"),
]


class AgentFlags(NamedTuple):
    path: Path | None
    network: str


def with_network(command: Callable[..., None]) -> Callable[..., None]:
    """Add the flag after `agent`. When it is given, that argument holds both, as `AgentFlags`."""

    @functools.wraps(command)
    def joined(*, agent: Path | None, network: str | None, **values: Any) -> None:
        command(agent=agent if network is None else AgentFlags(agent, network), **values)

    parameters = []
    for parameter in inspect.signature(command).parameters.values():
        parameters.append(parameter)
        if parameter.name == "agent":
            parameters.append(parameter.replace(name="network", annotation=_Network))
    vars(joined)["__signature__"] = inspect.Signature(parameters)
    joined.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return joined
