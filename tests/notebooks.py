"""Run a notebook in a fresh Jupyter kernel, on the loopback address."""

import base64
import io
import os
from pathlib import Path

import pytest
from PIL import Image

ROOT = Path(__file__).parents[1]


def executed(notebook, folder):
    """The notebook's code cells with their outputs. It is a path, or the code of each cell."""
    nbclient, nbformat = pytest.importorskip("nbclient"), pytest.importorskip("nbformat")
    if isinstance(notebook, Path):
        notebook = nbformat.read(notebook, 4)
    else:
        notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, notebook)))
    # The tests choose a back end for themselves, where a user's kernel has its own.
    environment = {key: value for key, value in os.environ.items() if key != "MPLBACKEND"}
    environment |= {"PYTHONPATH": str(ROOT), "IPYTHONDIR": str(folder / "ipython")}
    nbclient.NotebookClient(notebook, timeout=600).execute(cwd=folder, env=environment)
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def pictures(cell):
    shown = (output.get("data", {}).get("image/png") for output in cell.outputs)
    return [Image.open(io.BytesIO(base64.b64decode(png))).convert("RGB") for png in shown if png]
