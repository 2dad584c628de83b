"""The same as `asc train`."""

import sys

from asc_cli.main import main

if __name__ == "__main__":
    main(["train", *sys.argv[1:]])
