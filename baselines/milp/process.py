"""Run a solver in a process of its own, so that it can be stopped and its crash is not ours.

Solvers also catch Ctrl-C for themselves, and print to standard output. There they can do neither.
A process that ended its task well is kept for the next, since starting one takes half a second.
"""

import atexit
import contextlib
import os
import pickle
import queue
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections import defaultdict
from collections.abc import Callable, Generator, Iterator
from pathlib import Path
from typing import IO, Any

from asc_env.errors import InputError
from baselines.milp.attempt import OverrunError, SolverError

# A task is pickled. It is called with a function by which it reports what it has found so far.
Task = Callable[[Callable[[Any], None]], None]

_PROGRAM = str(Path(__file__).with_name("process_main.py"))
_POLL_SECONDS = 0.05  # on Windows, Ctrl-C cannot end a wait
# How long a solver may take to stop after its deadline: some seconds, or a share of its time.
_GRACE_SECONDS, _GRACE_SHARE = 0.7, 0.2


def reports_of(task: Task, deadline: float) -> Generator[Any, None, None]:
    """What `task` reports, as it comes. `deadline` is on `time.monotonic`.

    An `InputError` of the task is raised here. If no process is ready in time, nothing is run.
    """
    cutoff = deadline + max(_GRACE_SECONDS, _GRACE_SHARE * (deadline - time.monotonic()))
    try:
        with _scratch_folder() as folder, _borrowed() as process:
            if process.is_ready(deadline):
                yield from process.run(task, folder, cutoff)
    except OverrunError:
        _idle().append(_Process())  # now, so that the next task need not wait for it
        raise
    except OSError as error:
        raise SolverError(f"could not be started: {error}") from error


def prepare() -> None:
    """Have a process ready, so that its start does not count against a time limit."""
    with contextlib.suppress(SolverError, OSError), _borrowed() as process:
        process.is_ready(time.monotonic() + 60)


class _Process:
    def __init__(self) -> None:
        self._popen = subprocess.Popen(
            [sys.executable, "-P", _PROGRAM, *map(os.path.abspath, sys.path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={name: value for name, value in os.environ.items() if name != "PYTHONPATH"},
            # Out of the terminal's reach, and in one group with any program that it starts.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        self._messages: queue.SimpleQueue[tuple[str, Any]] = queue.SimpleQueue()
        self._ready = False
        self._listen()

    @property
    def alive(self) -> bool:
        return self._popen.poll() is None

    def is_ready(self, deadline: float) -> bool:
        with contextlib.suppress(OverrunError):
            self._ready = self._ready or self._receive(deadline)[0] == "done"
        return self._ready

    def run(self, task: Task, folder: str, cutoff: float) -> Iterator[Any]:
        assert self._popen.stdin is not None
        self._listen()
        _send(self._popen.stdin, (pickle.dumps(task), folder, dict(os.environ)))
        while (message := self._receive(cutoff))[0] == "report":
            yield message[1]

    def stop(self) -> None:
        if self._popen.returncode is None:
            _kill_with_children(self._popen.pid)
        self._popen.wait()
        for pipe in filter(None, (self._popen.stdin, self._popen.stdout)):
            with contextlib.suppress(OSError):
                pipe.close()

    def _listen(self) -> None:
        """Collect one task's messages on a thread, since a pipe cannot be read with a time-out."""

        def collect(pipe: IO[bytes]) -> None:
            kind = "report"
            while kind == "report":
                try:
                    kind, value = pickle.load(pipe)
                except Exception:
                    kind, value = "error", SolverError("crashed")
                self._messages.put((kind, value))

        threading.Thread(target=collect, args=[self._popen.stdout], daemon=True).start()

    def _receive(self, cutoff: float) -> tuple[str, Any]:
        while True:
            with contextlib.suppress(queue.Empty):
                kind, value = self._messages.get(timeout=_POLL_SECONDS)
                if kind == "error":
                    raise value
                return kind, value
            if time.monotonic() > cutoff:
                raise OverrunError("ran over its time limit, and was stopped")


_idle_by_owner: defaultdict[int, list[_Process]] = defaultdict(list)


def _idle() -> list[_Process]:
    """A fork inherits the processes of its parent, and must leave them alone."""
    return _idle_by_owner[os.getpid()]


@contextlib.contextmanager
def _borrowed() -> Iterator[_Process]:
    try:
        process = _idle().pop()
    except IndexError:
        process = _Process()
    if not process.alive:
        process.stop()
        process = _Process()
    try:
        yield process
    except BaseException:
        process.stop()
        raise
    _idle().append(process)


@atexit.register
def _stop_idle() -> None:
    while _idle():
        _idle().pop().stop()


def _scratch_folder() -> tempfile.TemporaryDirectory[str]:
    """For a task's files. It is made here, because a task that is killed cannot tidy up."""
    return tempfile.TemporaryDirectory(prefix="asc-milp-", ignore_cleanup_errors=True)


def _kill_with_children(pid: int) -> None:
    if sys.platform == "win32":
        subprocess.run(["taskkill", "/F", "/T", "/PID", str(pid)], capture_output=True)
    else:
        with contextlib.suppress(ProcessLookupError, PermissionError):  # it has ended already
            os.killpg(pid, signal.SIGKILL)


def _send(pipe: IO[bytes], message: Any) -> None:
    pipe.write(pickle.dumps(message))
    pipe.flush()


def serve(answers: IO[bytes]) -> None:
    """The process itself: run tasks from standard input, until its owner is gone."""
    requests: queue.SimpleQueue[tuple[bytes, str, dict[str, str]]] = queue.SimpleQueue()

    def listen() -> None:
        with contextlib.suppress(Exception):
            while True:
                requests.put(pickle.load(sys.stdin.buffer))
        if folder:
            shutil.rmtree(folder, ignore_errors=True)
        _kill_with_children(os.getpid())

    def answer(kind: str, value: Any = None) -> None:
        with contextlib.suppress(OSError):  # the owner is gone, as `listen` is about to find
            _send(answers, (kind, value))

    folder = ""
    threading.Thread(target=listen, daemon=True).start()
    answer("done")
    while True:
        task, folder, environment = requests.get()
        tempfile.tempdir = folder
        os.environ.update(environment)  # it may name a licence or a solver by now
        try:
            pickle.loads(task)(lambda found: answer("report", found))
        except (InputError, SolverError) as error:
            answer("error", error)
        except Exception as error:  # each solver has its own classes, for a licence's limit say
            answer("error", SolverError(f"failed: {str(error).strip() or type(error).__name__}"))
        else:
            answer("done")
