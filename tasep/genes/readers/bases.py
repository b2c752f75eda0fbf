"""Tell counts by base from counts by codon, and sum the first into the second."""

import math
import re
from collections import Counter
from dataclasses import replace
from itertools import pairwise

from tasep.genes.readers.headings import spaced
from tasep.genes.readers.layouts import Profile
from tasep.genes.readers.numbers import most
from tasep.genes.readers.text import FileError

_SAYS_BASES = re.compile(
    r"""
    (?<! \d\ )  # 28 nt is the length of the reads
    \b (nts? | nucleotides? | bases? | bp) \b
    """,
    re.VERBOSE,
)
_SAYS_CODONS = re.compile(r"\b cod (on | \b)", re.VERBOSE)  # codon_position or cod_idx


def counts_bases(profiles: list[Profile], ratios: list[float]) -> bool:
    """Whether a file counts by base. The first evidence that it has decides.

    `ratios` are the numbers of values per codon, of the profiles whose sequence is known.
    """
    if _codons_change(profiles) or most(ratio == 1 for ratio in ratios):
        return False

    roles = dict(profiles[0].roles)
    headings = spaced(f"{profiles[0].column} {roles.get('position')}")
    if "frame" in roles or _SAYS_BASES.search(headings):
        return True
    if _SAYS_CODONS.search(headings):
        return False
    has_too_many_values = most(ratio > 2 for ratio in ratios)
    return has_too_many_values or _codons_repeat(profiles) or _has_period(profiles)


def _neighbouring_codons(profiles: list[Profile]) -> list[tuple[str, str]]:
    """The pairs of known codons that follow one another, in the first hundred profiles."""
    pairs: list[tuple[str, str]] = []
    for profile in profiles[:100]:
        pairs += filter(all, pairwise(profile.codons or []))
    return pairs


def _codons_change(profiles: list[Profile]) -> bool:
    """Whether most values have another codon than the one before. By base, only a third do."""
    return most(before != after for before, after in _neighbouring_codons(profiles))


def _codons_repeat(profiles: list[Profile]) -> bool:
    """Whether the file's own codons all come in threes, as in ATG ATG ATG AAA AAA AAA."""
    known = [profile.codons for profile in profiles if profile.codons]
    in_threes = all(codons[::3] == codons[1::3] == codons[2::3] for codons in known)
    return in_threes and any(len(set(codons)) > 1 for codons in known)


def _has_period(profiles: list[Profile]) -> bool:
    """Whether a gene's peaks tend to share a reading frame. A peak's height is too noisy to count.

    By chance, a third of the pairs of peaks in a gene share one. With half of all peaks in one
    frame, 3/8 of the pairs do. The excess must also be 8 standard deviations, which chance gives
    about once in 10,000 files.
    """
    pairs = sharing = 0
    for profile in profiles:
        peaks = _peaks_by_frame(profile.values)
        pairs += math.comb(peaks.total(), 2)
        sharing += sum(math.comb(count, 2) for count in peaks.values())

    deviation = math.sqrt(2 / 9 * pairs)
    is_strong = sharing > 3 / 8 * pairs
    is_beyond_chance = sharing > pairs / 3 + 8 * deviation
    return is_strong and is_beyond_chance


def _peaks_by_frame(values: list[float]) -> Counter[int]:
    """How many values in each of the three frames are higher than both their neighbours."""
    heights = [0.0 if math.isnan(value) else value for value in values]
    peaks: Counter[int] = Counter()
    for i in range(1, len(heights) - 1):
        if heights[i - 1] < heights[i] > heights[i + 1]:
            peaks[i % 3] += 1
    return peaks


def summed_by_codon(profile: Profile, codons: list[str]) -> Profile:
    """Counts by base as counts by codon. Only their number can show where the frame lies."""
    values = profile.values
    bases = 3 * len(codons)
    covers_the_cds = len(values) in (bases, bases - 3)  # with the stop codon or without
    if profile.absent or profile.utr_rows or not covers_the_cds:
        problem = f"it counts bases, but not just the {bases} of its coding sequence"
        raise FileError(f"{problem}. Give a value for each of those, or for each codon.")

    sums = [sum(values[i : i + 3]) for i in range(0, len(values), 3)]
    return replace(profile, values=sums, codons=None, column=f"{profile.column}, summed by codon")
