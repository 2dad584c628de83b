"""A block file: one block, and how its job tables are read."""

import dataclasses
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from asc_env.errors import InputError, quote, require_choice, warn
from asc_env.files.access import naming
from asc_env.files.atomic import StrPath
from asc_env.files.data_sheet import GIVES, SHEET_FIELDS, in_model_units
from asc_env.files.job_table import SETTING_NAMES, TableSettings
from asc_env.files.json_io import read_json
from asc_env.files.outages import TypedOutage, typed_outages
from asc_env.model.block import RELAY_NAMES, RELAYS, Block
from asc_env.model.objectives import OBJECTIVES, Objective
from asc_env.model.values import keys_of, require_format

FORMAT = 1  # block files count their formats apart from instances
_SETTINGS = {name.rstrip("_"): name for name in SETTING_NAMES}  # JSON has no reserved words
MODEL_FIELDS = [field.name for field in dataclasses.fields(Block)]
BLOCK_FIELDS = [*MODEL_FIELDS, *SHEET_FIELDS]


class BlockFile(NamedTuple):
    block: Mapping[str, Any] = {}  # only the fields that it states
    objective: Objective | None = None
    settings: TableSettings = TableSettings()
    outages: Sequence[TypedOutage] = ()


def read_block_file(path: StrPath) -> BlockFile:
    data = read_json(path)
    with naming(path):
        if "jobs" in keys_of("a block file", data, []) or "subtasks" in data:
            raise InputError("it holds jobs, so it is not a block file")
        require_format("the block file", data, FORMAT)
        for key in data:
            if key in BLOCK_FIELDS:
                raise InputError(f"{quote(key)} belongs inside 'block'")
        keys_of("the block file", data, [], ["format", "block", "objective", "outage", *_SETTINGS])
        given = {key: value for key, value in data.items() if value is not None}
        block = keys_of("block", given.get("block", {}), [], BLOCK_FIELDS)
        Block(**in_model_units(block)[0])
        if "objective" in given:
            require_choice("objective", given["objective"], OBJECTIVES)
        settings = TableSettings(
            **{_SETTINGS[key]: given[key] for key in _SETTINGS if key in given}
        )
        return BlockFile(
            block, given.get("objective"), settings, typed_outages(given.get("outage"))
        )


def overridden(
    stored: Mapping[str, Any], overrides: Mapping[str, Any], path: StrPath
) -> dict[str, Any]:
    """The fields of the block that is `stored` at `path`, with `overrides` in their place."""
    block = dict(stored)
    bays = block.get("bays", Block().bays)
    # Saved files spell out the default start, the block's two ends, which moves with `bays`.
    is_resized = overrides.keys() & {"bays", "length_metres"}
    if is_resized and isinstance(bays, int) and block.get("start_bays") == [0, bays + 1]:
        del block["start_bays"]
    for spellings in GIVES.items():  # a figure replaces the stored one in either unit
        if overrides.keys() & spellings:
            block = {key: value for key, value in block.items() if key not in spellings}
    relay = overrides.get("relay", "fixed")
    loses_bay = relay in RELAYS and relay != "fixed" and "handshake_capacity" not in overrides
    if loses_bay and block.pop("handshake_capacity", None) is not None:
        cause = f"{RELAY_NAMES[relay]} has no handshake bay"
        warn(f"{path}: its handshake_capacity is not used: {cause}")
    return {**block, **overrides}
