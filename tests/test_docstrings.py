"""Every public name explains its arguments and its errors, and its examples run."""

import doctest
import inspect
import re

import pytest

import agents
import asc_env
import asc_env.plots
import baselines
from asc_env.evaluation.report import Evaluation
from asc_env.evaluation.simulation import Simulation
from baselines.handshake import Sweep

NEED_AN_EXAMPLE = {
    *("Block", "Instance", "Result", "Dispatcher", "Study", "Agent.solve"),
    *("check", "evaluate", "generate", "load_instance", "load_result", "rollout"),
    *("load", "train", "make_vec_env", "solve", "sweep", "time_bay_chart"),
}


def methods_of(cls):
    for name, member in vars(cls).items():
        for wrapped in ("fget", "func", "__func__"):  # properties, cached ones and class methods
            member = getattr(member, wrapped, member)
        if inspect.isfunction(member) and (name == "__call__" or not name.startswith("_")):
            yield member


def public_objects():
    for package in (asc_env, asc_env.plots, agents, baselines):
        for found in filter(callable, (getattr(package, name) for name in package.__all__)):
            yield found
            yield from methods_of(found) if inspect.isclass(found) else ()
    for returned in (Evaluation, Simulation, Sweep):  # users get these, but never build them
        yield from methods_of(returned)


PUBLIC = {found.__qualname__: found for found in public_objects()}


def faults_of(found):
    text = found.__doc__ or ""
    if not text or text.startswith(f"{found.__name__}("):  # as a dataclass or named tuple has
        return ["no docstring"]
    code = found
    if inspect.isclass(found):
        code = vars(found).get("__post_init__") or vars(found).get("__init__")
    takes_its_own = not inspect.isclass(found) or code or hasattr(found, "_fields")
    arguments = set(inspect.signature(found).parameters if takes_its_own else ()) - {"self", "cls"}
    faults = [name for name in sorted(arguments) if not re.search(rf"`{name}`|\b{name}: ", text)]
    written = code and not code.__code__.co_filename.startswith("<")
    if written and re.search(r"\braise \w|\brequire_\w+\(", inspect.getsource(code)):
        faults += ["Raises"] * ("Raises:" not in text)
    return faults


def test_every_public_name_explains_its_arguments_and_errors():
    assert {name: faults for name, found in PUBLIC.items() if (faults := faults_of(found))} == {}


def test_a_poor_docstring_is_noticed():
    def halve(number, exactly):
        """Half of `number`."""
        raise ValueError(number, exactly)

    assert faults_of(halve) == ["exactly", "Raises"]
    assert faults_of(lambda: 0) == ["no docstring"]


@pytest.mark.parametrize(
    "name", sorted(NEED_AN_EXAMPLE | {n for n, f in PUBLIC.items() if ">>>" in (f.__doc__ or "")})
)
def test_the_example_prints_what_it_shows(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    packages = {"asc_env": asc_env, "agents": agents, "baselines": baselines}
    example = doctest.DocTestParser().get_doctest(PUBLIC[name].__doc__, packages, name, name, 0)
    failed, attempted = doctest.DocTestRunner().run(example)
    assert (failed, attempted > 0) == (0, True)
