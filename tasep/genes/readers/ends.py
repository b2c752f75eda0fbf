"""Find where each profile begins and ends, by its gene's sequence or else by its own codons.

A file treats all its genes alike, so together they settle what one could not.
"""

from dataclasses import dataclass, replace
from itertools import zip_longest
from pathlib import Path

from tasep.genes.gene import BadRecord, Gene
from tasep.genes.names import GeneIndex
from tasep.genes.readers.bases import counts_bases, summed_by_codon
from tasep.genes.readers.entry import STOPS
from tasep.genes.readers.layouts import Profile, Request, attempt
from tasep.genes.readers.numbers import most
from tasep.genes.readers.text import FileError


@dataclass(frozen=True)
class Ends:
    """Whether the profiles have the `start` and the `stop`, and how many codons follow that.

    Each is None where the user did not say.
    """

    start: bool | None
    stop: bool | None
    past_stop: int | None


def with_sequences(
    profiles: list[Profile], records: list[Gene | BadRecord], ends: Ends, request: Request
) -> list[Profile]:
    """Each profile laid along its gene."""
    profiles, codons = _look_up(profiles, records, request.path)
    ratios = [len(x.values) / len(codons[x.name]) for x in profiles if x.values]
    if counts_bases(profiles, ratios):
        profiles = [attempt(summed_by_codon, x, codons.get(x.name)) for x in profiles]

    # A file that leaves out some rows may also leave out those at the end of a gene.
    roles = dict(profiles[0].roles)
    leaves_out_rows = request.absent_is_zero or any(profile.absent for profile in profiles)
    fill = request.fill if "position" in roles and leaves_out_rows else None
    has_unmarked_utrs = "region" not in roles and any(profile.utr_rows for profile in profiles)
    return [attempt(_laid, x, codons.get(x.name), ends, fill, has_unmarked_utrs) for x in profiles]


def _look_up(
    profiles: list[Profile], records: list[Gene | BadRecord], path: str | Path
) -> tuple[list[Profile], dict[str, list[str]]]:
    """The profiles, with a problem for each that has no usable gene; and the others' codons.

    The last codon of each is its stop, which is "" if the CDS ends before it.
    """
    index = GeneIndex(records)
    codons = {}
    # A lone profile that is named after its file fits a lone sequence of any name.
    is_named_after_file = Path(path).name.startswith(profiles[0].name)
    is_alone = is_named_after_file and len(profiles) == len(records) == 1

    def look_up(profile: Profile) -> Profile:
        found = [0] if is_alone else index.find(profile.name)
        if not found:
            raise FileError("0 sequences have this name. Use the same identifier in both files.")
        if len(found) > 1:
            problem = f"{len(found)} sequences have this name: {index.listed(found)}"
            raise FileError(f"{problem}. Call the profile by an identifier that only its gene has.")
        gene = records[found[0]]
        if isinstance(gene, BadRecord):
            raise FileError(f"its sequence cannot be used: {gene.problem}")
        codons[profile.name] = [*gene.codons, gene.stop]
        return replace(profile, identifiers=index.identifiers_that_find(found[0]))

    return [attempt(look_up, profile) for profile in profiles], codons


def _laid(
    profile: Profile, codons: list[str], ends: Ends, fill: float | None, has_unmarked_utrs: bool
) -> Profile:
    """The profile with its gene's `codons`, from start to stop unless `ends` or its own differ.

    A missing tail gets the value `fill`, if there is one. Values past the stop are dropped if the
    user, the file's own codons or its unmarked UTRs account for them.
    """
    own_codons = profile.codons or []
    has_start = _begins_at_start(profile, codons, ends)
    if not has_start:
        codons = codons[1:]

    has_stop = ends.stop
    if has_stop is None:
        is_one_short = len(profile.values) == len(codons) - 1
        has_stop = not (own_codons and is_one_short and fill is None)
    if not has_stop:
        codons = codons[:-1]

    surplus = len(profile.values) - len(codons)
    expected = ends.past_stop or 0
    may_run_on = ends.past_stop is None and (own_codons or has_unmarked_utrs)
    if difference := _difference(own_codons, codons):
        raise _disagreement(difference)
    is_too_short = surplus < expected and fill is None
    is_too_long = surplus > expected and not may_run_on
    if is_too_short or is_too_long:
        raise _disagreement(f"it has {len(profile.values)} values for {len(codons)} codons")

    tail = [] if fill is None else [fill] * -surplus
    # Where the sequence lacks its stop codon, the file's own codons may have it.
    pairs = zip_longest(codons, own_codons[: len(codons)], fillvalue="")
    codons = [from_gene or from_file for from_gene, from_file in pairs]
    values = profile.values[: len(codons)] + tail
    return replace(
        profile,
        values=values,
        codons=codons,
        has_start=has_start,
        has_stop=has_stop,
        past_stop=max(surplus, 0),
        absent=profile.absent + len(tail),
    )


def _begins_at_start(profile: Profile, codons: list[str], ends: Ends) -> bool:
    """A profile does, unless its positions or the user say not, or its codons fit only without."""
    if profile.has_start is not None:
        return profile.has_start
    if ends.start is not None:
        return ends.start

    own_codons = profile.codons or []
    fits_with_start = not _difference(own_codons, codons)
    fits_without = not _difference(own_codons, codons[1:])
    return fits_with_start or not fits_without


def _difference(given: list[str], expected: list[str]) -> str:
    """The first codon in which a profile and a sequence differ, in words, or ""."""
    for site, (ours, theirs) in enumerate(zip(given, expected, strict=False), 1):
        if ours and theirs and ours != theirs:
            return f"site {site} is {ours}, but {theirs} in its sequence"
    return ""


def _disagreement(problem: str) -> FileError:
    options = "start=, stop= or past_stop= (--no-start, --no-stop, --past-stop)"
    advice = f"If it is the same transcript, say where it begins and ends with {options}"
    return FileError(f"{problem}. {advice}.")


def without_sequences(profiles: list[Profile], ends: Ends) -> list[Profile]:
    """Each profile with the ends that the user gave, or else that the file's codons show."""
    if counts_bases(profiles, []):
        raise _counts_bases_error(profiles[0])

    known = [profile.codons for profile in profiles if profile.codons]
    start = ends.start
    if start is None:
        start = profiles[0].has_start
    if start is None:
        start = _are_start_codons([codons[0] for codons in known])

    ends = replace(ends, start=start)
    runs_on = most(map(_runs_past_a_stop, known))
    return [attempt(_cut_at_stop, profile, ends, runs_on) for profile in profiles]


def _counts_bases_error(profile: Profile) -> FileError:
    advice = "Give the genes as sequences= (--sequences), or give one value for each codon"
    if frame := dict(profile.roles).get("frame"):
        problem = f"it seems to count bases, since its {frame} cycles through three values"
        return FileError(f"{problem}. {advice}. If those are samples, keep the rows of one.")
    problem = "it seems to count bases, by its heading, its codons or its period of three"
    return FileError(f"{problem}. {advice}, with the word codon in their heading.")


def _are_start_codons(first_codons: list[str]) -> bool | None:
    """Whether these are start codons, rather than the codons that follow them, if that is known."""
    known = list(filter(None, first_codons))
    if not known:
        return None
    if most(codon == "ATG" for codon in known):
        return True
    if not most(codon in ("ATG", "GTG", "TTG") for codon in known):
        return False

    doubtful = next(codon for codon in known if codon in ("GTG", "TTG"))
    problem = f"{doubtful} could be the start codon, or the codon after it"
    raise FileError(f"{problem}. Pass start=True or False (--start, --no-start).")


def _runs_past_a_stop(codons: list[str]) -> bool:
    return codons[-1] not in STOPS and any(codon in STOPS for codon in codons)


def _cut_at_stop(profile: Profile, ends: Ends, runs_on: bool) -> Profile:
    """The profile without what follows its stop codon. `runs_on` is for `_end_at_first_stop`."""
    codons = profile.codons or []
    length = len(profile.values)
    stops = [number for number, codon in enumerate(codons, 1) if codon in STOPS]
    if stops and ends.past_stop is None and ends.stop is not False:
        end = _end_at_first_stop(stops, length, runs_on)
    else:
        end = max(length - (ends.past_stop or 0), 0)

    has_stop = ends.stop
    if has_stop is None and ends.past_stop:
        has_stop = True
    elif has_stop is None and codons and codons[end - 1]:
        has_stop = end in stops
    return replace(
        profile,
        values=profile.values[:end],
        codons=profile.codons and profile.codons[:end],
        has_start=ends.start,
        has_stop=has_stop,
        past_stop=length - end,
    )


def _end_at_first_stop(stops: list[int], length: int, runs_on: bool) -> int:
    """The first of the `stops`, which are numbered from 1, if it can be the end of the gene.

    It can if only stops follow it. In a file whose genes mostly `runs_on` past a stop, it is enough
    that it lies in the second half of the profile.
    """
    first = stops[0]
    only_stops_follow = len(stops) == length - first + 1
    if only_stops_follow or (runs_on and 2 * first > length):
        return first
    problem = f"codon {first} of {length} is a stop. Check the reading frame"
    remedy = "or say how many codons follow the true stop: past_stop= (--past-stop)"
    raise FileError(f"{problem}, {remedy}.")
