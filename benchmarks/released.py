"""Running code against a release, so that a speed-up is a ratio from one run."""

import io
import os
import subprocess
import sys
import tarfile
import tempfile
from functools import cache
from pathlib import Path

COMMITS = {"0.1.0": "725a92b", "0.2.0": "bf073cc"}
TODAY = Path(__file__).parents[1]


@cache
def _export(version: str) -> tempfile.TemporaryDirectory[str]:
    folder = tempfile.TemporaryDirectory()
    archive = subprocess.check_output(["git", "archive", COMMITS[version]], cwd=TODAY)
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder.name, filter="data")
    return folder


def run(code: str, *, released: bool, version: str = "0.1.0", **variables: str) -> list[float]:
    """The numbers that `code` prints, in a new process with that version or with today's code."""
    root = _export(version).name if released else str(TODAY)
    environment = os.environ | {"PYTHONPATH": root} | variables
    output = subprocess.check_output([sys.executable, "-c", code], cwd=root, env=environment)
    return [float(word) for word in output.split()]
