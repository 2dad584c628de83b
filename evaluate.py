"""The same as `asc evaluate`."""

import sys

from asc_cli.main import main

if __name__ == "__main__":
    main(["evaluate", *sys.argv[1:]])
