"""The links of a built site. Those inside it are followed; of the others only the form is read."""

import os
import re
from html.parser import HTMLParser
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote, urlsplit

OUTSIDE = re.compile(
    r"""
      [a-z][a-z\d+.-]* :   # a scheme, such as https: or mailto:
    | //                   # a host without a scheme, as in //example.org
    """,
    re.IGNORECASE | re.VERBOSE,
)
MAIL = re.compile(r"mailto: [^@\s]+ @ [^@\s]+  # mailto:name@example.org", re.VERBOSE)
WEB = re.compile(
    r"""
    https?://
    (?P<host> [^/?\#:]+ )   # arxiv.org
    ( :\d+ )?               # :443
    ( [/?\#] \S* )?         # /abs/1305.0376
    """,
    re.VERBOSE,
)
HOST = re.compile(
    r"""
    ( [a-z\d] ([a-z\d-]* [a-z\d])? \. )+   # www.my-host.
    [a-z]{2,}                              # org
    """,
    re.VERBOSE,
)


class Link(NamedTuple):
    address: str
    loaded: bool  # whether a browser fetches it without a click, as it does a script or a picture


class Page(HTMLParser):
    """A page's anchors and links."""

    def __init__(self, path: Path) -> None:
        super().__init__()
        self.anchors = {"", "top"}
        self.links: list[Link] = []
        self.feed(path.read_text("utf-8"))

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        for name, value in attrs:
            if value is None:
                continue
            if name == "id" or (tag, name) == ("a", "name"):
                self.anchors.add(value)
            elif name in {"href", "src", "action"}:
                self.links.append(Link(value, loaded=tag != "a"))


def faults(site: Path) -> list[str]:
    """One line for each link that is dead, malformed, or needs a network or a server."""
    site = site.resolve()
    files = {path for path in site.rglob("*") if path.is_file()}
    pages = {}
    for path in sorted(site.rglob("*.html")):
        if not path.is_relative_to(site / "_static"):
            pages[path] = Page(path)

    lines = []
    for path, page in pages.items():
        for link in dict.fromkeys(page.links):  # each link once, in their order
            if OUTSIDE.match(link.address):
                fault = _fault_outside(link)
            else:
                fault = _fault_inside(link, path, pages, files)
            if fault:
                lines.append(f"{path.relative_to(site).as_posix()}: {link.address} {fault}")
    return lines


def _fault_outside(link: Link) -> str | None:
    """What is wrong with a link that leaves the site, if anything."""
    if link.address.startswith("data:"):
        return None
    if link.loaded:
        return "would be loaded from the network"
    if MAIL.fullmatch(link.address):
        return None

    web = WEB.fullmatch(link.address)
    if web and HOST.fullmatch(web["host"].lower()):
        return None
    return "is not a web address"


def _fault_inside(link: Link, path: Path, pages: dict[Path, Page], files: set[Path]) -> str | None:
    """What is wrong with a link from the page at `path` to a place in the site, if anything."""
    parts = urlsplit(link.address)
    target = path
    if parts.path:
        target = Path(os.path.normpath(path.parent / unquote(parts.path)))

    if target not in files:
        return "is not a file of the site"
    if target in pages and unquote(parts.fragment) not in pages[target].anchors:
        return "names no anchor of that page"
    return None
