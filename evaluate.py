"""The same as `asc evaluate`."""

from asc_cli.script import run

if __name__ == "__main__":
    run("evaluate")
