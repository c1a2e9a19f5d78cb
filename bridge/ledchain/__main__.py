"""Lets `python -m ledchain` stand for the command."""

import sys

from .cli import main

sys.exit(main())
