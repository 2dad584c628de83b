"""Users' own code, which a flag names as `module:name`.

The working folder is searched first. RL projects often have an `agents` or a `baselines` of their
own there, which must be found without taking the place of ours.
"""

import multiprocessing
import os
import re
import sys
from functools import cache, reduce
from importlib import import_module
from importlib.machinery import PathFinder
from importlib.util import module_from_spec
from pathlib import Path
from types import ModuleType
from typing import Any

from asc_env.errors import InputError, quote, warn

NAMED_CODE = re.compile(r"\w+(\.\w+)*:\w+(\.\w+)*")
_FORMS = {"--network": "module:Class, such as my_net:MyNet for my_net.py"}
_FUNCTION_FORM = "module:function, such as my_rules:act for my_rules.py"
_OUR_FOLDER = Path(__file__).resolve().parents[1]


def import_named(spec: str, flag: str) -> Any:
    """What `spec` names, as `module:name`. Errors are `InputError`s, which may name the `flag`."""
    module, _, name = spec.partition(":")
    if not NAMED_CODE.fullmatch(spec) or module.endswith(".py"):
        raise InputError(f"{flag} takes {_FORMS.get(flag, _FUNCTION_FORM)}, not {quote(spec)}")
    try:
        return reduce(getattr, name.split("."), _module(module))
    except (Exception, SystemExit) as error:  # it is the user's code, which may raise anything
        raise InputError(f"cannot load {spec}: {type(error).__name__}: {error}") from None


def source_of(spec: str, flag: str) -> bytes:
    """The content of the file in which `spec` is defined, or nothing if it has none."""
    import_named(spec, flag)
    path = getattr(_module(spec.partition(":")[0]), "__file__", None)
    return Path(path).read_bytes() if path else b""


def prefer_our_packages() -> None:
    """Keep the working folder from hiding them, here and in the processes that we start."""
    if _namesakes() and sys.path[0] != str(_OUR_FOLDER):
        sys.path.insert(0, str(_OUR_FOLDER))


def _module(name: str) -> ModuleType:
    if os.getcwd() not in sys.path:
        sys.path.insert(0, os.getcwd())
    prefer_our_packages()
    namesakes = _namesakes()
    if multiprocessing.parent_process() is None:  # workers would only repeat it
        for package in namesakes:
            if package != name.partition(".")[0]:
                _point_out_hidden(package)
    for package in filter(os.path.isdir, namesakes):  # for code that imports its `agents.dqn`
        if (folder := os.path.abspath(package)) not in import_module(package).__path__:
            import_module(package).__path__.append(folder)
    if name.partition(".")[0] in namesakes:
        return _in_place_of_ours(name, os.getcwd())
    return import_module(name)


def _namesakes() -> list[str]:
    """Those of our packages' names that the working folder has too."""
    if Path.cwd().resolve() == _OUR_FOLDER:
        return []
    return [name for name in ("agents", "baselines") if PathFinder.find_spec(name, [os.getcwd()])]


def _point_out_hidden(package: str) -> None:
    """Only a module that we have too is hidden, so `agents.dqn` is not."""
    inside = (path for path in Path(package).glob("*.py") if (_OUR_FOLDER / path).exists())
    for path in (Path(f"{package}.py"), *sorted(inside)):
        if path.is_file() and path.stat().st_size:
            warn(
                f"asc-env's own package {package} hides your {path}, so an import in your code "
                f"gets ours. To import yours, rename {path.parts[0]} to my_{path.parts[0]}"
            )
            return


@cache
def _in_place_of_ours(name: str, folder: str) -> ModuleType:
    """Import from a namesake in `folder`, which stands in for our package only meanwhile."""
    top = name.partition(".")[0]

    def take_out() -> dict[str, ModuleType]:
        names = [each for each in sys.modules if each.partition(".")[0] == top]
        return {each: sys.modules.pop(each) for each in names}

    ours, spec = take_out(), PathFinder.find_spec(top, [folder])
    try:
        if spec and spec.loader:
            sys.modules[top] = module_from_spec(spec)
            spec.loader.exec_module(sys.modules[top])
        else:  # a folder without __init__.py
            sys.modules[top] = ModuleType(top)
            sys.modules[top].__path__ = [os.path.join(folder, top)]
        return import_module(name)
    finally:
        take_out()
        sys.modules.update(ours)
