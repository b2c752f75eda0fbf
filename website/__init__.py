"""The static site, built from the committed notebooks and docs by `python -m website`."""

from pathlib import Path

HERE = Path(__file__).parent
ROOT = HERE.parent
