"""The same as `asc train`."""

from asc_cli.script import run

if __name__ == "__main__":
    run("train")
