"""Runs the command line as `python -m scmt`."""

import sys

from scmt.cli import main

sys.exit(main())
