"""Makes the links that are written for readers of the repository work on the site."""

import os
import re
from pathlib import Path

from sphinx.application import Sphinx

DOCS = Path(__file__).resolve().parents[1]
# Each of these files is shown at the top of the site's page of that name.
SHOWN_AS = {
    DOCS / "README.md": "index",
    DOCS.parent / "CONTRIBUTING.md": "project/contributing",
    DOCS.parent / "CHANGELOG.md": "project/changelog",
}


def relinked(text: str, written_in: Path, shown_in: Path) -> str:
    def moved(link: re.Match[str]) -> str:
        target = (written_in / link[0]).resolve()
        if not target.is_file():
            return link[0]
        if target in SHOWN_AS:
            target = DOCS / f"{SHOWN_AS[target]}.md"
        return Path(os.path.relpath(target, shown_in)).as_posix()

    return re.sub(r"(?<=\]\()[\w./-]+(?=[#)])", moved, text)


def read_page(app: Sphinx, name: str, source: list[str]) -> None:
    folder = (DOCS / name).parent
    source[0] = relinked(source[0], folder, folder)
    for file, page in SHOWN_AS.items():
        if page == name:
            app.env.note_dependency(file)
            source[0] = relinked(file.read_text("utf-8"), file.parent, folder) + "\n" + source[0]


def setup(app: Sphinx) -> None:
    app.connect("source-read", read_page)
