"""What the words of a heading or a title say about a column."""

import re
import warnings
from pathlib import Path

_ANY_CASE = re.VERBOSE | re.IGNORECASE

SITE = re.compile(
    r"""
    (site | pos(ition)? | index | i | no | codon)
    ([ _.]? (no | number | index | pos\w*))?  # codon_position or site no
    \b \.?
    """,
    _ANY_CASE,
)
GENE = re.compile(
    r"(gene | orf | transcript | tx | locus | mrna) s? ([ _.]? (id | name | tag))?",  # gene_id
    _ANY_CASE,
)
UNIT = re.compile(
    r"""
    | -+                                    # nothing, or a dash for a column with no unit
    | [(\[] .* [)\]]                        # anything in brackets
    | (1 | aa | codons?)? (/ | per\ ) \w+   # 1/s or per second
    | m?s (ec)? (\W* -1 \W? | ⁻¹)? | Hz     # ms or s^-1
    """,
    re.VERBOSE,
)
TOTAL = re.compile(r"(total | sum | mean | average) \b", _ANY_CASE)
WORD_AND_NUMBER = re.compile(r"[A-Z][a-z]{3,} \d+")  # Lane 4, but not Ala 4
YEAR_AND_WORDS = re.compile(r"(19|20)\d\d \D+")  # 2016 data
# The words that sentences have, and headings seldom do.
SMALL_WORDS = {"of", "per", "for", "in", "on", "by", "with", "and", "the", "is", "not"}

# The patterns below are matched against a heading as `spaced` returns it.
_SECONDS = r"(?: (?:milli)? sec(?:ond)?s? | m?s | msec | min(?:ute)?s? ) \b"
_INVERSE = r"(?: /\ ? | \b per\ (?:unit\ )? | \b inverse\ )"
# An inverse is tried first and takes its noun with it, so that 1/time is a rate and not a time.
_RATE_OR_TIME = re.compile(
    rf"""
    (?P<rate>
        {_INVERSE} (?: (?:dwell\ )? times? \b | {_SECONDS} )  # 1/time or per second
        | \b s(?:ec)? (?: \W* -1 | ⁻¹ )                       # s^-1
        | \b (?: rates? | speeds? | velocity | hz ) \b
    )
    | (?P<time>
        {_INVERSE} rates? \b                                  # 1/rate
        | times? \b | dwell | duration | residence | \b (?:milli)? seconds \b
        | [(\[] {_SECONDS} [)\]]                              # (ms)
        | \b {_SECONDS} \ ? (?: per \b | / )                  # s/codon
        | \b (?: ms | rrt | tau ) \b | \ s $
    )
    """,
    re.VERBOSE,
)
_OTHER_QUANTITY = re.compile(
    r"""
    (?P<occupancy> occupanc | pause )
    | (?P<density> densit | \b rho \b | ρ | ribosomes\ per )
    | (?P<counts>
        \b (?: counts? | reads | readcounts? | coverage | footprints | rpfs? | rpk?m | tpm ) \b
    )
    | (?P<usage> usage | freq | fraction | rscu | thousand | /\ ?1000 )
    """,
    re.VERBOSE,
)
_ASIDE = re.compile(
    r"""
    [^(]*  # a word in brackets does not count, as in rate (with sd)
    \b (err(ors?)? | sem? | sd | std\w* | uncertainty | max | notes? | comments? | remarks?) \b
    """,
    re.VERBOSE,
)
_LABEL = re.compile(r"((gene | cds | orf)\ )? len(gth)? | total | frame | strand", re.VERBOSE)
_P_OR_E_SITE = re.compile(
    r"""
    \b (?P<before> [pe]) \W? (sites? | codons?) \b  # psite or E-site or P codon
    | \b (site | codon) \W (?P<after> [pe]) $       # codon P
    """,
    re.VERBOSE,
)
_GENE_ENDING_IN_S = re.compile(r"(?<=[a-z])S$")  # rpoS is not rpo in seconds
_WORD_BREAK = re.compile(
    r"""
    _                           # read_count
    | (?<=[a-z]) (?=[A-Z])      # readCount
    | (?<=[a-z]{4}) (?=\d)      # count1
    """,
    re.VERBOSE,
)


def spaced(heading: str) -> str:
    """A heading in lower case, with spaces between the words of read_count or ReadCount."""
    return _WORD_BREAK.sub(" ", heading).lower()


def meaning(text: str, title: bool = False) -> str:
    """One of rate, time, occupancy, density, counts and usage, or "" if it is unknown.

    A heading is about the first quantity that it names, so "rate (from dwell time)" is a rate. A
    `title` may be about any of them, and the one that must not be missed is time.
    """
    words = spaced(_GENE_ENDING_IN_S.sub("s", text))
    matches = [*_RATE_OR_TIME.finditer(words), *_OTHER_QUANTITY.finditer(words)]
    named = [str(match.lastgroup) for match in matches]
    if title and "time" in named:
        return "time"
    return named[0] if named else ""


def is_key(heading: object) -> bool:
    """Whether it heads a column of genes, sites or codons, as gene_id and position do."""
    text = str(heading)
    return bool(SITE.fullmatch(text) or GENE.fullmatch(text)) or text in ("name", "id")


def is_aside(heading: str) -> bool:
    """Whether the column only qualifies another, as rate_error and notes do."""
    return bool(_ASIDE.match(spaced(heading)))


def is_label(heading: str) -> bool:
    """Whether the column describes a gene or a base and measures nothing, as length does."""
    return bool(_LABEL.fullmatch(spaced(heading)))


def warn_of_other_sites(path: str | Path, used: list[str]) -> None:
    """Warn once if one of the `used` headings says P site or E site, as psite_count does."""
    for heading in used:
        match = _P_OR_E_SITE.search(spaced(heading).strip("'"))
        if match:
            site = (match["before"] or match["after"]).upper()
            warnings.warn(
                f"{path}: {heading} speaks of the {site} site, but each value is taken to belong "
                "to the codon in the A site. That is one codon after the P site, and two after "
                "the E site. Shift the values, if that has not been done.",
                stacklevel=4,
            )
            return
