"""The files that `asc solve` writes for one plan."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from asc_cli.console import send_json
from asc_cli.options import require_outputs
from asc_cli.pictures import PICTURES, REPORTS, draw, write_report
from asc_env import Result
from asc_env.errors import collected_notices
from asc_env.files.work_list import WORK_LIST_SUFFIXES, save_work_list


class Outputs(NamedTuple):
    json: Path | str | None = None
    plot: Path | None = None
    work_list: Path | None = None
    report: Path | None = None

    def require_writable(self, inputs: Sequence[Path], previous: Path | None) -> None:
        """Only the new plan may replace the `previous` one."""
        json, *others = zip(self, ((), PICTURES, WORK_LIST_SUFFIXES, REPORTS), strict=True)
        require_outputs(json, *others, inputs=inputs)
        if previous:
            require_outputs(*others, inputs=[previous])

    def write(self, result: Result) -> None:
        """The JSON goes first, since a picture or a report can be made from it."""
        assert result.schedule is not None
        if self.json is not None:
            send_json(str(self.json), result.to_dict())
        if self.work_list:
            save_work_list(result.schedule, self.work_list)
        if self.plot:
            draw(result, self.plot)
        if self.report:
            write_report(result, self.report, collected_notices())
