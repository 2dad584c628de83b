"""A run's folder: `agent.json` with its settings, and safetensors files. Nothing is pickled."""

import dataclasses
import hashlib
import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from safetensors import SafetensorError, safe_open
from safetensors.numpy import save

from agents.settings import Settings
from asc_env.errors import InputError
from asc_env.files.access import naming
from asc_env.files.atomic import write_atomically
from asc_env.files.json_io import read_json, write_json
from asc_env.kernel.jit import Array
from asc_env.model.values import keys_of, require_format
from asc_env.version import __version__

FORMAT = 1
SETTINGS_FORMAT = 3
SETTINGS_FILE = "agent.json"
WEIGHTS_FILE = "agent.safetensors"
CHECKPOINT_FILE = "checkpoint.safetensors"
CURVE_FILE = "curve.json"
_BEFORE_THEY_WERE_SETTINGS: dict[str, Any] = {"bfloat16": False, "optimizer": "adam"}


def save_settings(folder: Path, settings: Settings, recipe: Mapping[str, Any]) -> None:
    """The `recipe` says how the weights were made. Its `command` is null if none made them."""
    data = {"format": SETTINGS_FORMAT, "version": __version__, "env_id": settings.env_id, **recipe}
    write_json(folder / SETTINGS_FILE, data | {"settings": dataclasses.asdict(settings)})


def load_recipe(path: Path) -> dict[str, Any]:
    return {key: x for key, x in read_json(path).items() if key in ("command", "earlier_commands")}


def load_settings(path: Path) -> Settings:
    data = read_json(path)
    with naming(path):
        require_format("it", data, SETTINGS_FORMAT)
        stored = keys_of("settings", keys_of("it", data, ["settings"])["settings"], [])
        return Settings.of(**_BEFORE_THEY_WERE_SETTINGS | dict(stored))


def save_tensors(path: Path, tensors: Mapping[str, Array], notes: Mapping[str, Any]) -> None:
    """`notes` are JSON values that must change together with the tensors."""
    text = json.dumps({"format": FORMAT, "sha256": digest(tensors), **notes})
    write_atomically(path, save(dict(tensors), {"asc_env": text}))


def load_tensors(path: Path) -> tuple[dict[str, Array], dict[str, Any]]:
    if not path.is_file():
        raise InputError(f"{path} does not exist")
    try:
        with safe_open(path, "numpy") as file:
            tensors = {name: file.get_tensor(name) for name in file.keys()}  # noqa: SIM118
            notes = json.loads((file.metadata() or {})["asc_env"])
    except KeyError:
        raise InputError(f"{path} is damaged, or was not written by asc-env") from None
    except (SafetensorError, OSError, TypeError, ValueError) as error:
        raise InputError(f"{path} is damaged: {error}") from None
    require_format(str(path), notes, FORMAT)
    if notes.get("sha256") != digest(tensors):
        raise InputError(f"{path} is damaged: its numbers do not match their checksum")
    return tensors, notes


def digest(tensors: Mapping[str, Array]) -> str:
    checksum = hashlib.sha256()
    for name in sorted(tensors):
        checksum.update(name.encode() + tensors[name].tobytes())
    return checksum.hexdigest()


def require_one_run(folder: Path) -> None:
    """Refuse the folder of `--seeds`, which has a run for each seed and none of its own."""
    if not (folder / SETTINGS_FILE).exists() and (runs := sorted(folder.glob("seed-*/"))):
        seeds = ",".join(run.name.removeprefix("seed-") for run in runs)
        raise InputError(
            f"{folder} holds a run for each seed: name one, such as {runs[0]}, or resume all with "
            f"--seeds {seeds}"
        )
