import os
import pickle
import subprocess
import sys

import numpy as np

from asc_env.kernel.jit import Shortcut, kernel

CALLEE = "from asc_env.kernel.jit import inlined\n@inlined\ndef callee():\n    return {}\n"
CALLER = """
from callee import callee
from asc_env.kernel.jit import kernel
@kernel
def caller():
    return callee()
"""
REPORT = "from caller import caller; print(caller(), sum(caller.stats.cache_hits.values()))"


def run(folder, code=REPORT, **variables):
    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": "1"} | variables
    command = [sys.executable, "-c", code]
    return subprocess.check_output(command, cwd=folder, env=environment, text=True).split()


def test_the_cache_is_used_and_notices_a_change_in_another_file(tmp_path):
    (tmp_path / "caller.py").write_text(CALLER)
    (tmp_path / "callee.py").write_text(CALLEE.format(1))
    assert run(tmp_path) == ["1", "0"]
    assert run(tmp_path) == ["1", "1"]
    (tmp_path / "callee.py").write_text(CALLEE.format(2))
    assert run(tmp_path) == ["2", "0"]
    [index] = tmp_path.glob("__pycache__/*.nbi")
    index.write_bytes(index.read_bytes()[:40])
    assert (run(tmp_path), run(tmp_path)) == (["2", "0"], ["2", "1"])


def test_kernels_run_where_no_cache_can_be_written(tmp_path):
    (tmp_path / "caller.py").write_text(CALLER)
    (tmp_path / "callee.py").write_text(CALLEE.format(1))
    # A file in the folder's place stops root too, where permissions would not.
    blocked = tmp_path / "__pycache__"
    blocked.touch()
    variables = dict.fromkeys(["HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"], str(blocked))
    assert run(tmp_path, **variables) == ["1", "0"]


def test_old_code_is_not_loaded_after_a_failed_write_of_the_new(tmp_path):
    full_disk = (
        "from numba.core.caching import IndexDataCacheFile as File;"
        "File._save_data = lambda *_: open('/', 'w');"
    )
    (tmp_path / "caller.py").write_text(CALLER)
    (tmp_path / "callee.py").write_text(CALLEE.format(1))
    assert run(tmp_path) == ["1", "0"]
    (tmp_path / "callee.py").write_text(CALLEE.format(2))
    assert run(tmp_path, full_disk + REPORT) == ["2", "0"]
    assert (run(tmp_path), run(tmp_path)) == (["2", "0"], ["2", "1"])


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


def test_a_shortcut_is_not_taken_to_the_code_of_other_types():
    @kernel
    def double(values):
        values[0] *= 2

    whole, halves = np.array([3]), np.array([0.25])
    for values in (whole, halves):
        shortcut = Shortcut()
        shortcut.call(double, values)
        shortcut.call(double, values)
        pickle.loads(pickle.dumps(shortcut)).call(double, values)
    assert (whole[0], halves[0]) == (24, 2)
