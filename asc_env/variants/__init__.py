"""The variants of the problem: each one's rules of play, and its named features.

A variant is a module of this package with a `VARIANT` record, and a line in `ids.py`. Its kernels
are imported when it is first used.
"""

from functools import cache
from importlib import import_module
from typing import TYPE_CHECKING

from asc_env.errors import require_choice
from asc_env.model.block import Block
from asc_env.variants.ids import ENV_IDS as ENV_IDS

if TYPE_CHECKING:
    from asc_env.variants.variant import Variant


def variant_named(name: str) -> "Variant":
    require_choice("variant", name, ENV_IDS)
    return import_module(f"{__name__}.{name}").VARIANT


@cache
def variant_with_id(env_id: str) -> "Variant":
    names = {registered: name for name, registered in ENV_IDS.items()}
    require_choice("environment", env_id, names)
    return variant_named(names[env_id])


def variant_for(block: Block, *, online: bool) -> "Variant":
    """The first variant that plays this block or, if none does, one that can say why not."""
    alike = (v for v in map(variant_named, ENV_IDS) if v.hides_future == online)
    first = next(alike)
    if block.relay in first.relays:
        return first
    return next((variant for variant in alike if block.relay in variant.relays), first)
