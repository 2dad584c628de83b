"""Where compiled code is kept between runs, and how an edit to its source is noticed."""

import contextlib
import hashlib
import os
import pickle
import re
import secrets
import sys
from functools import cache
from pathlib import Path
from typing import Any

_IMPORT = re.compile(r"^ *(?:from (\S+) import (\([^)]*\)|.*)|import (\S+))", re.MULTILINE)
_ONLY_FOR_TYPES = re.compile(r"^if TYPE_CHECKING:\n(?: .*\n|\n)*", re.MULTILINE)


class CodeCache:
    """The files of one function. Each says what it was compiled from, and is used only for that.

    Numba's own cache watches only the function's file, although it freezes the constants and the
    functions of other files into the code. It also reads only from folders that it can write to.
    """

    def __init__(self, module: str, name: str) -> None:
        self._name, self._source = f"{module}.{name}", _source_digest(module)
        self._beside_source = Path(str(sys.modules[module].__file__)).parent / "__pycache__"

    @property
    def folders(self) -> list[Path]:
        own = f"asc-env-{_digest(str(self._beside_source))}"
        if chosen := os.environ.get("NUMBA_CACHE_DIR"):
            return [Path(chosen, own)]
        users = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
        return [self._beside_source, Path(users, own)]

    def load(self, key: str) -> Any:
        """What was saved under `key` for today's source, or `None`."""
        for folder in self.folders:
            with contextlib.suppress(Exception), self._file(folder, key).open("rb") as file:
                if file.readline().strip().decode() == self._source:
                    return pickle.load(file)
        return None

    def save(self, key: str, code: bytes) -> bool:
        """Keep pickled `code` in the first folder that takes it. Returns whether one did."""
        for folder in self.folders:
            scratch = folder / f".{secrets.token_hex(6)}.tmp"
            with contextlib.suppress(OSError):
                folder.mkdir(parents=True, exist_ok=True)
                try:
                    scratch.write_bytes(f"{self._source}\n".encode() + code)
                    scratch.replace(self._file(folder, key))
                finally:
                    scratch.unlink(missing_ok=True)
                return True
        return False

    def _file(self, folder: Path, key: str) -> Path:
        return folder / f"{self._name}-{_digest(key)}.kernel"


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:20]


@cache
def _source_digest(module: str) -> str:
    """A hash of a module, and of all that it imports from its own package or from `asc_env`."""
    packages = {name: sys.modules[name] for name in (module.partition(".")[0], "asc_env")}
    digests, waiting = {}, [module]
    while waiting:
        package, *parts = (name := waiting.pop()).split(".")
        if name not in digests and package in packages:
            top = str(packages[package].__file__).removesuffix("__init__.py").removesuffix(".py")
            digests[name], imported = _read(os.path.join(top, *parts))
            waiting += imported
    return _digest(repr(sorted(digests.items())))


@cache
def _read(stem: str) -> tuple[str, list[str]]:
    """The hash of a module or a package, if there is one, and the modules that it may import."""
    path = os.path.join(stem, "__init__.py") if os.path.isdir(stem) else f"{stem}.py"
    if not os.path.isfile(path):
        return "", []
    source, imported = Path(path).read_text("utf-8"), []
    for parent, names, whole in _IMPORT.findall(_ONLY_FOR_TYPES.sub("", source)):
        imported += [whole or parent, *(f"{parent}.{name}" for name in re.findall(r"\w+", names))]
    return _digest(source), imported
