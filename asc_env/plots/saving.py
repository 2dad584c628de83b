"""Figure files."""

from matplotlib import rc_context
from matplotlib.figure import Figure

from asc_env.files.access import require_suffix
from asc_env.files.atomic import StrPath, atomic_path
from asc_env.plots.style import FIGURE_SUFFIXES

_DOTS_PER_INCH = 200
_UNDATED = {".png": {}, ".svg": {"Date": None}, ".pdf": {"CreationDate": None}}


def save_figure(figure: Figure, path: StrPath) -> None:
    """Write a figure to a file. The same figure always gives the same bytes.

    Args:
        figure: Any Matplotlib figure.
        path: A name that ends in `.png`, `.svg` or `.pdf`.

    Raises:
        InputError: If the name has another ending, or the file cannot be written.
    """
    suffix = require_suffix(path, FIGURE_SUFFIXES)
    # Publishers refuse the Type 3 fonts that a PDF gets by default.
    with atomic_path(path) as scratch, rc_context({"pdf.fonttype": 42, "svg.hashsalt": "asc"}):
        figure.savefig(scratch, format=suffix[1:], dpi=_DOTS_PER_INCH, metadata=_UNDATED[suffix])
