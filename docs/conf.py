"""The manual as a site: `sphinx-build -W --keep-going docs build/docs`."""

import sys
from pathlib import Path

from pygments.lexers import TextLexer
from sphinx.application import Sphinx

from asc_env import __version__

sys.path.insert(0, str(Path(__file__).with_name("_site")))

project = "asc-env"
release = __version__
extensions = [
    "myst_nb",
    "sphinx.ext.autodoc",
    "sphinx.ext.napoleon",
    "command_pages",
    "docstring_style",
    "repository_links",
]
exclude_patterns = ["README.md", "**.ipynb_checkpoints"]  # index.md shows the README
smartquotes_action = "D"  # only dashes, since quotes in docstrings are code
myst_heading_anchors = 4
nb_execution_mode = "off"

default_role = "py:obj"
add_module_names = False
autodoc_default_options = {"members": True}
autodoc_member_order = "bysource"
autodoc_inherit_docstrings = False
autodoc_preserve_defaults = True
autodoc_typehints = "description"
autodoc_typehints_description_target = "documented_params"
napoleon_use_ivar = True
python_use_unqualified_type_names = True
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"{project} {release}"
html_static_path = ["_site/static"]
html_css_files = ["manual.css"]
html_copy_source = False
html_show_copyright = False


def setup(app: Sphinx) -> None:
    app.add_lexer("csv", TextLexer)
