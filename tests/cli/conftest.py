import shutil

import pytest
from support import CASES

from asc_cli.main import main


@pytest.fixture
def asc(tmp_path, monkeypatch, capsys):
    """Runs a command line in a folder with the cases. Returns its exit code, output and errors."""
    shutil.copytree(CASES, tmp_path, dirs_exist_ok=True)
    shutil.copytree(CASES.parent / "lists", tmp_path, dirs_exist_ok=True)
    shutil.copytree(CASES.parent / "exports", tmp_path / "exports")
    monkeypatch.chdir(tmp_path)

    def run(line):
        with pytest.raises(SystemExit) as caught:
            main(line.split())
        return caught.value.code, *capsys.readouterr()

    return run
