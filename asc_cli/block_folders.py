"""With `--each`, an output is a folder that holds one file for each block."""

import re
from collections.abc import Mapping
from pathlib import Path

from asc_cli.console import STDOUT
from asc_cli.outputs import Outputs
from asc_cli.pictures import PICTURES, REPORTS
from asc_env import InputError
from asc_env.evaluation.study import fingerprint
from asc_env.files.atomic import make_folder
from asc_env.files.job_table import comparable
from asc_env.files.work_list import WORK_LIST_SUFFIXES

INDEX = "index.html"
_OF_FILES = (".json", *PICTURES, *WORK_LIST_SUFFIXES, *REPORTS)
_RESERVED = re.compile(r"INDEX|STUDY|CON|PRN|AUX|NUL|(COM|LPT)\d")  # ours, and Windows'
_MAX_LETTERS = 40


def file_stem(block: str) -> str:
    """Safe on any system, and no other block's, whichever others today's export has."""
    name = comparable(block)
    safe = re.sub(r"[^\w-]+|^-", "_", name)[:_MAX_LETTERS]
    if safe == name and not _RESERVED.fullmatch(name):
        return name
    return f"{safe}+{fingerprint(name)[:10]}"


def make_folders(folders: Outputs) -> None:
    given = {field: path for field, path in folders._asdict().items() if path is not None}
    for field, path in given.items():
        if path == STDOUT or (Path(path).suffix.lower() in _OF_FILES and not Path(path).is_dir()):
            flag = f"--{field.replace('_', '-')}"
            raise InputError(f"with --each, {flag} takes a folder such as plans/, not {path}")
    for path in given.values():
        make_folder(path)


def outputs_of(block: str, folders: Outputs) -> Outputs:
    def file(folder: Path | str | None, suffix: str) -> Path | None:
        return None if folder is None else Path(folder, file_stem(block) + suffix)

    json, plot, work_list, report = folders
    return Outputs(
        file(json, ".json"), file(plot, ".png"), file(work_list, ".xlsx"), file(report, ".html")
    )


def stored_plans(folder: Path) -> Mapping[str, Path]:
    """By their stems."""
    if not folder.is_dir():
        raise InputError(
            f"with --each, --previous takes the folder that --json wrote, and {folder} is no folder"
        )
    plans = {path.stem: path for path in sorted(folder.glob("*.json"))}
    if not plans:
        raise InputError(f"{folder} holds no plans: --previous takes the folder that --json wrote")
    return plans
