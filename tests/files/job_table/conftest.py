import csv
import io
import warnings

import pytest

from asc_env import InputWarning
from asc_env.files.instances import read_instance_file
from asc_env.files.table_writer import write_table


@pytest.fixture(params=[".csv", ".xlsx"])
def read(request, tmp_path):
    """Reads a table in each kind of file. Returns its jobs, and the notices without the path."""

    def read(text, **options):
        path = tmp_path / f"jobs{request.param}"
        if request.param == ".csv":
            path.write_text(text, "utf-8")
        else:
            header, *rows = csv.reader(io.StringIO(text))
            write_table(path, header, rows)
        with warnings.catch_warnings(record=True, action="always") as caught:
            jobs = read_instance_file(path, **options).instance.jobs
        assert all((w.category, w.filename) == (InputWarning, __file__) for w in caught)
        return jobs, [str(w.message).removeprefix(f"{path}: ") for w in caught]

    return read
