"""Lets `python -m qbp_stim` stand for `qbp-stim`."""

import sys

from qbp_stim.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
