import os
import pickle
import subprocess
import sys

import numpy as np
import pytest

from asc_env.kernel.jit import inlined, kernel
from asc_env.kernel.numba_internals import IN_USE, CachedEntryPoint

FILES = {
    "__init__": "",
    "scales": "GAIN = 1",
    "features": "from own import scales\nSCALE = scales.GAIN",
    "callee": "from asc_env.kernel.jit import inlined\n@inlined\ndef callee():\n    return 1",
    "caller": """
from asc_env.kernel.jit import kernel
from own.callee import callee
from own.features import (
    SCALE,
)
@kernel
def caller():
    return SCALE * callee()
""",
}
REPORT = """
import warnings
with warnings.catch_warnings(record=True) as notices:
    from own.caller import caller
    print(caller(), sum(caller.stats.cache_hits.values()), *(each.message for each in notices))
"""


@pytest.fixture
def own(tmp_path):
    """A package with a kernel that uses a function and a constant of other files."""
    (tmp_path / "own").mkdir()
    for name, source in FILES.items():
        (tmp_path / "own" / f"{name}.py").write_text(source)
    return tmp_path / "own"


def run(folder, code=REPORT, **variables):
    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": "1", "NUMBA_CACHE_DIR": ""} | variables
    command = [sys.executable, "-c", code]
    return subprocess.check_output(command, cwd=folder, env=environment, text=True).split()


def test_this_numba_passes_the_self_test():
    assert IN_USE


def test_stored_code_is_used_until_a_function_or_a_constant_changes(own):
    assert (run(own.parent), run(own.parent)) == (["1", "0"], ["1", "1"])
    (own / "callee.py").write_text(FILES["callee"].replace("1", "2"))
    assert run(own.parent) == ["2", "0"]
    (own / "scales.py").write_text("GAIN = 3")
    assert run(own.parent) == ["6", "0"]
    [stored] = own.glob("__pycache__/*.kernel")
    stored.write_bytes(stored.read_bytes()[:400])
    assert (run(own.parent), run(own.parent)) == (["6", "0"], ["6", "1"])


def test_code_with_bounds_checks_is_stored_apart(own):
    assert run(own.parent) == run(own.parent, NUMBA_BOUNDSCHECK="1") == ["1", "0"]
    assert run(own.parent) == ["1", "1"]


# Permissions would not stop root.
READ_ONLY = "import pathlib; pathlib.Path.write_bytes = lambda *_: open('/', 'w')"


def test_a_read_only_install_uses_its_stored_code_but_never_old_code(own):
    assert (run(own.parent), run(own.parent, READ_ONLY + REPORT)) == (["1", "0"], ["1", "1"])
    (own / "scales.py").write_text("GAIN = 3")
    value, hits, *notice = run(own.parent, READ_ONLY + REPORT, XDG_CACHE_HOME=str(own / "user"))
    assert (value, hits, notice.count("NUMBA_CACHE_DIR")) == ("3", "0", 1)


def test_the_users_folder_stands_in_for_one_beside_the_source(own):
    (own / "__pycache__").touch()
    runs = [run(own.parent, XDG_CACHE_HOME=str(own / "user")) for _ in range(2)]
    assert runs == [["1", "0"], ["1", "1"]]


@pytest.mark.parametrize(
    "change",
    [
        "del numba.core.compiler.CompileResult._reduce",
        "del numba.core.codegen.JITCPUCodegen.__base__.magic_tuple",
    ],
)
def test_a_numba_with_other_insides_still_gives_the_right_result(own, change):
    code = f"import numba; {change}{REPORT}"
    value, _, *notice = run(own.parent, code, NUMBA_CACHE_DIR=str(own / "cache"))
    assert (value, "slower" in notice) == ("1", True)


def test_python_can_call_an_inlined_function_before_and_after_a_kernel_has():
    @inlined
    def twice(value):
        return 2 * value

    assert (twice(1), kernel(lambda: twice(2))(), twice(3)) == (2, 4, 6)


UNDER_DISABLED_JIT = """
import warnings, numba, numpy
with warnings.catch_warnings(record=True) as notices:
    from asc_env.kernel.jit import kernel
    @kernel
    def latest(jobs):
        jobs[0].due = max(jobs[0].due, jobs[1].due)
        return jobs["due"].sum()
print(latest(numpy.array([(3,), (4,)], [("due", "i8")])))
print(sum("NUMBA_DISABLE_JIT" in str(notice.message) for notice in notices))
print(type(numba.njit(lambda: 0)).__name__)
"""


def test_disabling_the_jit_leaves_kernels_compiled_and_says_so(tmp_path):
    (tmp_path / "user.py").write_text(UNDER_DISABLED_JIT)
    assert run(tmp_path, "import user", NUMBA_DISABLE_JIT="1") == ["8", "1", "function"]


def test_an_entry_point_is_that_of_its_own_types():
    @kernel
    def double(values):
        values[0] *= 2

    whole, halves = np.array([3]), np.array([0.25])
    for values in (whole, halves):
        entry = CachedEntryPoint()
        entry.of(double, values)(values)
        entry.of(double, values)(values)
        pickle.loads(pickle.dumps(entry)).of(double, values)(values)
    assert (whole[0], halves[0]) == (24, 2)
