"""Run a notebook in a fresh Jupyter kernel, on the loopback address."""

import base64
import io
import os
from pathlib import Path

import pytest
from PIL import Image

ROOT = Path(__file__).parents[1]


def executed(sources, folder):
    """A code cell for each of `sources`, with its outputs."""
    nbclient, nbformat = pytest.importorskip("nbclient"), pytest.importorskip("nbformat")
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, sources)))
    # The tests choose a back end for themselves, where a user's kernel has its own.
    environment = {key: value for key, value in os.environ.items() if key != "MPLBACKEND"}
    environment |= {
        "TMPDIR": str(folder),
        "PYTHONPATH": str(ROOT),
        "IPYTHONDIR": str(folder / "ipython"),
    }
    nbclient.NotebookClient(notebook, timeout=600).execute(cwd=folder, env=environment)
    return notebook.cells


def pictures(cell):
    shown = (output.get("data", {}).get("image/png") for output in cell.outputs)
    return [Image.open(io.BytesIO(base64.b64decode(png))).convert("RGB") for png in shown if png]
