"""Independent tasks on any executor, with each result stored as it comes."""

import hashlib
import json
import queue
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import CancelledError, Executor, Future
from pathlib import Path
from typing import Any, NamedTuple

from asc_env.errors import InputError, warn
from asc_env.evaluation.executors import Cluster
from asc_env.files.atomic import StrPath, make_folder
from asc_env.files.json_io import read_json, write_json
from asc_env.model.values import keys_of, require_format
from asc_env.version import __version__

FORMAT = 1
_HEAD = {"format": FORMAT, "version": __version__}
_SETTINGS_FILE = "study.json"
_POLL_SECONDS = 0.1  # on Windows, Ctrl-C cannot end a wait

Task = Callable[[], Any]  # returns a JSON value
Progress = Callable[[int, int], None]  # tasks done, and tasks in all


class Failure(NamedTuple):
    """A task raised, or its worker died. It is not stored, so resuming tries it again."""

    message: str


class Study:
    """Says where the tasks of `evaluate` or `sweep` run, and where their results are kept.

    Args:
        executor: Any `concurrent.futures` executor. By default, tasks run in this process.
        folder: Each result is stored here as it comes, so that the same study can be resumed
            later. The files name the version of asc-env, and a warning tells if another one
            began the study. By default, nothing is stored.
        settings: JSON values that describe all that the results depend on, such as the solvers'
            options. A folder that holds a study with other settings is refused.
        progress: Is called with the number of finished tasks and the number of all tasks.

    Raises:
        InputError: If the folder cannot be made.

    Example:
        >>> study = asc_env.Study(folder="study", settings={"effort": 100})
        >>> study.run({"answer": lambda: 42})
        {'answer': 42}
        >>> study.run({"answer": lambda: 0})  # it is stored, and so is not run again
        {'answer': 42}
    """

    def __init__(
        self,
        executor: Executor | None = None,
        folder: StrPath | None = None,
        settings: Mapping[str, Any] | None = None,
        progress: Progress | None = None,
    ) -> None:
        self._executor, self._progress = executor, progress
        self._folder = None if folder is None else make_folder(folder)
        self._settings = dict(settings or {})
        self._versions: set[str] = set()  # of asc-env, that the folder is known to hold

    def run(self, tasks: Mapping[str, Task], **settings: Any) -> dict[str, Any]:
        """Run the tasks that are not stored yet, and return every task's value by its name.

        Args:
            tasks: Functions by name, which take no arguments and return a JSON value. One that
                raises gets a `Failure` as its value.
            **settings: Further settings, which are added to the study's own.

        Raises:
            InputError: If the folder holds a study with other settings.
        """
        values = dict(self.stream(tasks, **settings))
        return {key: values[key] for key in tasks}

    def stream(self, tasks: Mapping[str, Task], **settings: Any) -> Iterator[tuple[str, Any]]:
        """Like `run`, but yields each name and value as soon as that task has ended.

        `tasks`, `settings` and the errors are those of `run`.
        """
        self._claim(self._settings | settings)
        stored = {key: self._read(key) for key in tasks if self._is_stored(key)}
        self._report(len(stored), len(tasks))
        yield from stored.items()
        waiting = {key: task for key, task in tasks.items() if key not in stored}
        for done, (key, value) in enumerate(self._finish(waiting), len(stored) + 1):
            if self._folder and not isinstance(value, Failure):
                write_json(self._path(key), _HEAD | {"task": key, "value": value})
            self._report(done, len(tasks))
            yield key, value

    def _finish(self, tasks: Mapping[str, Task]) -> Iterator[tuple[str, Any]]:
        if self._executor is None:
            yield from ((key, _attempt(task)) for key, task in tasks.items())
            return
        futures: dict[Future[Any], str] = {}
        ended: queue.SimpleQueue[Future[Any]] = queue.SimpleQueue()
        try:
            for key, task in tasks.items():
                future = self._executor.submit(task)
                futures[future] = key
                future.add_done_callback(ended.put)
            while futures:
                try:
                    future = ended.get(timeout=_POLL_SECONDS)
                except queue.Empty:
                    self._require_executor()
                    continue
                if isinstance(value := _attempt(future.result), Failure):
                    self._require_executor()
                yield futures.pop(future), value
        finally:
            for future in futures:
                future.cancel()

    def _require_executor(self) -> None:
        """A lost cluster ends the study: it is not a failure of each task that is left."""
        if isinstance(self._executor, Cluster):
            self._executor.require_scheduler()

    def _claim(self, settings: Mapping[str, Any]) -> None:
        if self._folder is None:
            return
        path, wanted = self._folder / _SETTINGS_FILE, json.loads(json.dumps(settings))
        if not path.exists():
            write_json(path, _HEAD | {"settings": wanted})
        stored = dict(keys_of(f"settings in {path}", _read_part(path, "settings"), []))
        whole = read_json(path)
        if (settled := self._reconcile(stored, wanted)) != stored:
            write_json(path, whole | {"settings": settled})
        if others := {*self._versions, str(whole.get("version", __version__))} - {__version__}:
            warn(
                f"{self._folder} holds results of asc-env {' and '.join(sorted(others))}, which "
                f"are kept. Version {__version__} may give others: choose another folder "
                "to run them anew"
            )

    def _reconcile(self, stored: dict[str, Any], wanted: dict[str, Any]) -> dict[str, Any]:
        """The settings that the folder holds from now on. Raises if it cannot be resumed."""
        if changed := [key for key in wanted | stored if stored.get(key) != wanted.get(key)]:
            raise InputError(
                f"{self._folder} holds a study with other settings ({', '.join(changed)}): "
                "repeat them, or choose another folder"
            )
        return stored

    def _path(self, key: str) -> Path:
        assert self._folder is not None
        return self._folder / f"task-{fingerprint(key)}.json"

    def _is_stored(self, key: str) -> bool:
        return self._folder is not None and self._path(key).exists()

    def _read(self, key: str) -> Any:
        return _read_part(self._path(key), "value")

    def _report(self, done: int, total: int) -> None:
        if self._progress:
            self._progress(done, total)


def fingerprint(data: Any) -> str:
    """A short hash of a JSON value, for settings that are too large to store."""
    return hashlib.sha256(json.dumps(data, sort_keys=True).encode()).hexdigest()[:20]


def _attempt(task: Task) -> Any:
    try:
        return task()
    except InputError as error:
        return Failure(str(error))
    except (Exception, CancelledError) as error:
        return Failure(f"{type(error).__name__}: {error}")


def stored_settings(folder: Path) -> Any:
    """Those of the study in `folder`, or None if none has begun there."""
    path = folder / _SETTINGS_FILE
    return _read_part(path, "settings") if path.is_file() else None


def _read_part(path: Path, key: str) -> Any:
    data = read_json(path)
    require_format(str(path), data, FORMAT)
    return keys_of(str(path), data, [key])[key]
