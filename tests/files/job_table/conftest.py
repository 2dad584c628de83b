import csv
import io
import re
import warnings
from datetime import datetime, time

import pytest
from openpyxl import Workbook

from asc_env import InputWarning, load_instance
from asc_env.files.table_writer import write_table


def as_typed(text):
    """What a spreadsheet makes of text that is typed into a cell."""
    if re.fullmatch(r"\d{4}-\d\d-\d\d ([01]\d|2[0-3]):\d\d(:\d\d(\.0+)?)?", text):
        return datetime.fromisoformat(text)
    if re.fullmatch(r"(1?\d|0\d|2[0-3])(:[0-5]\d){1,2}", text):
        return time(*map(int, text.split(":")))
    if re.fullmatch(r"\d\d\.\d\d", text):
        return float(text)
    return int(text) if re.fullmatch(r"0|[1-9]\d{,14}", text) else text or None


def load_with_notices(path, options):
    with warnings.catch_warnings(record=True, action="always") as caught:
        instance = load_instance(path, **options)
    assert all((w.category, w.filename) == (InputWarning, __file__) for w in caught)
    return instance, [str(w.message).removeprefix(f"{path}: ") for w in caught]


@pytest.fixture(params=[".csv", ".xlsx"])
def table(request, tmp_path):
    return tmp_path / f"jobs{request.param}"


@pytest.fixture
def read(table):
    """Reads a table in each kind of file. Returns its jobs, and the notices without the path."""

    def read(text, **options):
        if table.suffix == ".csv":
            table.write_text(text, "utf-8")
        else:
            header, *rows = csv.reader(io.StringIO(text))
            write_table(table, header, rows)
        instance, notices = load_with_notices(table, options)
        return instance.jobs, notices

    return read


@pytest.fixture
def load(table):
    """As `read`, but the workbook has real dates and numbers, and the instance is returned."""

    def load(text, **options):
        if table.suffix == ".csv":
            table.write_text(text, "utf-8")
        else:
            book = Workbook()
            separator = ";" if ";" in text.partition("\n")[0] else ","
            for row in csv.reader(io.StringIO(text), delimiter=separator):
                book.active.append(list(map(as_typed, row)))
            book.save(table)
        return load_with_notices(table, options)

    return load
