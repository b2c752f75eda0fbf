"""The explorers without a kernel: every view is computed beforehand, and a script swaps them.

`write_assets` writes the files, `html` places an explorer on a page, and `explorer_in` tells which
explorer a notebook's cell shows. The views are the package's own, so nothing here knows physics.
"""

import json
from collections.abc import Mapping
from html import escape
from typing import Any

from tasep.explore.widget import DEFINITIONS
from website.explorers.precompute import write_assets

__all__ = ["explorer_in", "html", "write_assets"]


def html(name: str, start: Mapping[str, float] | None = None, *, assets: str) -> str:
    """The HTML of the explorer `name`, with the tags that load its style, data and script.

    `assets` is the address of the folder of `write_assets`, relative to the page. Each slider
    begins at its stop nearest to the value in `start`, or to the explorer's default.
    """
    if name not in DEFINITIONS:
        raise ValueError(f"There is no explorer {name!r}. Choose from {', '.join(DEFINITIONS)}.")

    checked = DEFINITIONS[name].start(**(start or {}))
    values = escape(json.dumps(checked))
    folder = escape(assets.rstrip("/") or ".")
    return (
        f'<link rel="stylesheet" href="{folder}/explorers.css">\n'
        f'<figure class="tasep-explorer" data-explorer="{name}" data-start="{values}">'
        "<noscript>This explorer needs JavaScript.</noscript></figure>\n"
        f'<script defer src="{folder}/{name}.js"></script>\n'
        f'<script defer src="{folder}/explorers.js"></script>\n'
    )


def explorer_in(cell: Mapping[str, Any]) -> tuple[str, dict[str, float]] | None:
    """The name and starting values of the explorer that a committed cell shows, if it shows one."""
    for output in cell.get("outputs", []):
        if found := output.get("metadata", {}).get("explorer"):
            return found["name"], dict(found["start"])
    return None
