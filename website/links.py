"""The links of a built site. Those inside it are followed; of the others only the form is read."""

import os
import re
from html.parser import HTMLParser
from pathlib import Path
from urllib.parse import unquote, urlsplit

HOST = re.compile(r"([a-z\d]([a-z\d-]*[a-z\d])?\.)+[a-z]{2,}")


class Page(HTMLParser):
    """A page's anchors, and its addresses, each with whether a browser loads it unasked."""

    def __init__(self, path: Path) -> None:
        super().__init__()
        self.anchors = {"", "top"}
        self.addresses: list[tuple[str, bool]] = []
        self.feed(path.read_text("utf-8"))

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        for name, value in attrs:
            if value and (name == "id" or (tag, name) == ("a", "name")):
                self.anchors.add(value)
            elif value is not None and name in {"href", "src", "action"}:
                self.addresses.append((value, tag != "a"))


def faults(site: Path) -> list[str]:
    """One line for each link that is dead, malformed, or needs a network or a server."""
    site = site.resolve()
    paths = [path for path in sorted(site.rglob("*.html")) if site / "_static" not in path.parents]
    pages = {path: Page(path) for path in paths}
    files = set(filter(Path.is_file, site.rglob("*")))
    return [
        f"{path.relative_to(site).as_posix()}: {address} {fault}"
        for path, page in pages.items()
        for address, loaded in dict.fromkeys(page.addresses)
        if (
            fault := _outside(address, loaded)
            if _leaves(address)
            else _inside(address, path, pages, files)
        )
    ]


def _leaves(address: str) -> bool:
    return bool(re.match(r"[a-z][a-z\d+.-]*:|//", address, re.IGNORECASE))


def _outside(address: str, loaded: bool) -> str | None:
    if address.startswith("data:"):
        return None
    if loaded:
        return "would be loaded from the network"
    if re.fullmatch(r"mailto:[^@\s]+@[^@\s]+", address):
        return None
    found = re.fullmatch(r"https?://([^/?#:]+)(:\d+)?([/?#]\S*)?", address)
    return None if found and HOST.fullmatch(found[1].lower()) else "is not a web address"


def _inside(address: str, path: Path, pages: dict[Path, Page], files: set[Path]) -> str | None:
    parts = urlsplit(address)
    target = Path(os.path.normpath(path.parent / unquote(parts.path))) if parts.path else path
    if target not in files:
        return "is not a file of the site"
    if target in pages and unquote(parts.fragment) not in pages[target].anchors:
        return "names no anchor of that page"
    return None
