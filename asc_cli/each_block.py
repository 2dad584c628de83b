"""`asc solve --each`: every block of an export is read, planned and written by itself."""

import dataclasses
import json
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from asc_cli.block_folders import INDEX, file_stem, make_folders, outputs_of, stored_plans
from asc_cli.block_table import block_row, show_blocks
from asc_cli.console import complain, say
from asc_cli.mid_shift import News
from asc_cli.options import ProblemFile, require_outputs
from asc_cli.outputs import Outputs
from asc_cli.planning import Request, no_schedule, plan, read_request
from asc_cli.solvers import Solver
from asc_env import InputError, InputWarning, Result, Study
from asc_env.errors import collected_notices, collecting_notices, counted, warn
from asc_env.evaluation.study import Failure, Task, fingerprint
from asc_env.files.json_io import to_json
from asc_env.plots.report.index import BlockRow, save_index


@dataclass
class _Block:
    name: str
    outputs: Outputs
    row: BlockRow
    notices: list[str] = field(default_factory=list)
    request: Request | None = None
    previous: Result | None = None

    def fail(self, cause: str) -> None:
        self.row = BlockRow(self.name, failure=cause)


class EachBlock:
    """Reading and writing stay in this process, so that workers need no shared files."""

    def __init__(
        self,
        file: Path,
        problems: Mapping[str, ProblemFile],
        solver: Solver,
        folders: Outputs,
        previous: Path | None,
        news: News | None,
    ) -> None:
        self._file, self._solver, self._news = file, solver, news
        self._stored = dict(stored_plans(previous)) if previous else {}
        if news and news.stopped and len(problems) > 1:
            warn(
                "--stopped holds for every block: plan a block alone if only its crane has stopped"
            )
        make_folders(folders)
        self._index = folders.report and folders.report / INDEX
        require_outputs((self._index, ()))
        self._blocks = [self._read(name, problem, folders) for name, problem in problems.items()]
        causes = {block.row.failure for block in self._blocks}
        if len(causes) == 1 and not any(block.request for block in self._blocks):
            raise InputError(causes.pop())  # such as a wrong flag, which is no block's fault
        for path in self._stored.values():
            warn(f"{path} is not planned again: {file} has no rows for such a block")

    def _read(self, name: str, problem: ProblemFile, folders: Outputs) -> _Block:
        block = _Block(name, outputs_of(name, folders), BlockRow(name, failure="interrupted"))
        previous = self._stored.pop(file_stem(name), None)

        def read() -> None:
            own = problem
            if self._news and not previous:
                warn("it has no previous plan, so it is planned from --now on, as a first plan")
                own = dataclasses.replace(problem, start=self._news.now)
            block.outputs.require_writable(problem.inputs(self._file), previous)
            request, block.previous = read_request(self._file, own, previous, self._news)
            self._solver.require_supported(request.instance)
            title = "".join(c if c.isprintable() else " " for c in f"block {name}")
            instance = dataclasses.replace(request.instance, name=title)
            block.request = request._replace(instance=instance)

        with _keeping_notices(block.notices):
            if isinstance(failure := _attempt(read), Failure):
                block.fail(failure.message)
        return block

    def plan(self, study: Study) -> None:
        """Each plan is written as it comes. Ctrl-C keeps those, and marks the other blocks."""
        tasks, blocks = {}, {}
        for block in self._blocks:
            if request := block.request:
                # A stored study thus plans only those blocks again whose lists have changed.
                key = fingerprint([block.name, request.instance.to_dict(), request.best_bay])
                tasks[key] = partial(_plan_as_json, request, self._solver, block.notices)
                blocks[key] = block
        for key, value in study.stream(tasks):
            block = blocks[key]
            with _keeping_notices(block.notices):
                if not isinstance(value, Failure):
                    value = _attempt(partial(_write, block, value))
            if isinstance(value, Failure):
                block.fail(value.message)

    def report(self) -> bool:
        """Write the index and show the table. Returns whether every block has its plan."""
        rows = [block.row for block in self._blocks]
        for notice in _merged({block.name: block.notices for block in self._blocks}):
            warn(notice)
        if self._index:
            title = f"Crane plans for {self._file.stem}"
            save_index(rows, self._index, title, collected_notices())
        failed = [row for row in rows if row.failure]
        blocks = counted(len(rows), "block")
        say(f"{self._file.stem}: {len(rows) - len(failed):,} of {blocks} planned\n")
        show_blocks(rows)
        if self._index:
            say(f"\n{self._index} links the reports")
        for row in failed:
            complain(f"failed: block {row.name}: {row.failure}")
        return not failed


def _attempt(task: Task) -> Any:
    """As a study runs it, so that any error is a `Failure` of this block alone."""
    return Study().run({"": task})[""]


def _plan_as_json(request: Request, solver: Solver, notices: Sequence[str]) -> Any:
    with _keeping_notices(list(notices)):
        result = plan(request, solver).result
    if result.details.get("interrupted"):  # the search has caught what was meant for all blocks
        raise KeyboardInterrupt
    if result.schedule is None:
        raise InputError(no_schedule(result))
    return json.loads(to_json(result.to_dict()))


def _write(block: _Block, data: Mapping[str, Any]) -> None:
    result = Result.from_dict(data)
    for notice in result.details.get("notices", ()):
        warn(notice)
    block.outputs.write(result)
    block.row = block_row(block.name, result, block.previous, block.outputs)


@contextmanager
def _keeping_notices(notices: list[str]) -> Iterator[None]:
    """One block's notices are added to `notices`, to be shown later with its name."""
    with collecting_notices(), warnings.catch_warnings(action="ignore", category=InputWarning):
        for notice in notices:
            warn(notice)
        yield
        notices[:] = collected_notices()


def _merged(notices: Mapping[str, Sequence[str]]) -> Iterator[str]:
    """Each notice once, with the blocks that it is about, unless that is all of them."""
    blocks: dict[str, list[str]] = {}
    for name, own in notices.items():
        for notice in own:
            blocks.setdefault(notice, []).append(name)
    for notice, names in blocks.items():
        which = f"block{'s' * (len(names) > 1)} {', '.join(names)}: "
        yield which * (len(names) < len(notices)) + notice
