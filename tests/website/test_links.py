import pytest

from website import links


def faults(tmp_path, html):
    (tmp_path / "docs").mkdir()
    (tmp_path / "site root.html").write_text('<h1 id="café"></h1>', "utf-8")
    (tmp_path / "docs" / "page.html").write_text(f'<p id="here">{html}', "utf-8")
    return links.faults(tmp_path)


@pytest.mark.parametrize(
    "address",
    [
        "#",
        "#here",
        "page.html?q=1#here",
        "../site%20root.html#caf%C3%A9",
        "https://arxiv.org/abs/1305.0376",
        "mailto:someone@example.org",
    ],
)
def test_good_links_pass(tmp_path, address):
    assert faults(tmp_path, f'<a href="{address}">') == []


@pytest.mark.parametrize(
    "html, fault",
    [
        ('<a href="#there">', "no anchor"),
        ('<a href="../site%20root.html#here">', "no anchor"),
        ('<a href="other.html">', "not a file"),
        ('<a href="../docs/">', "not a file"),
        ('<a href="/docs/page.html">', "not a file"),
        ('<img src="missing.png">', "not a file"),
        ('<a href="https:/example.org">', "not a web address"),
        ('<a href="htps://example.org">', "not a web address"),
        ('<a href="https://example/a">', "not a web address"),
        ('<a href="https://example.org/a b">', "not a web address"),
        ('<a href="file:///home/page.html">', "not a web address"),
        ('<img src="https://example.org/badge.svg">', "from the network"),
        ('<link href="//example.org/font.css">', "from the network"),
    ],
)
def test_bad_links_are_named(tmp_path, html, fault):
    (found,) = faults(tmp_path, html)
    assert found.startswith("docs/page.html: ") and fault in found
