"""Read a sample as its writer would, following any advice, and compare it with the truth."""

import math
import re
import warnings
from dataclasses import dataclass

from tasep import read_codon_rates, read_rates
from tasep.genes import read_mean_densities, read_profiles

RIGHT = "right"
REFUSED = "refused"
WARNED = "wrong, with a warning"
WRONG = "silently wrong"

# The classes of files, from best to worst, besides RIGHT.
UNREAD = "refused: a layout that is not read"
AMBIGUOUS = "refused: two readings"
NEEDLESS = "refused: one reading"
TWIN = "silently wrong: a twin"
CLASSES = [RIGHT, UNREAD, AMBIGUOUS, NEEDLESS, WARNED, TWIN, WRONG]

# These warnings come with many right readings too, so they do not excuse a wrong one.
ROUTINE = re.compile("is taken as a rate|is not UTF-8|positions with no row")


@dataclass
class Verdict:
    outcome: str
    detail: object = None  # the refusal, or else what was read


def judge(sample, folder):
    """The verdict on the first reading, and then on each that follows a refusal's advice."""
    path = folder / sample.filename
    path.write_bytes(sample.content)
    options = dict(sample.options)

    verdicts = [_verdict(sample, path, options)]
    while verdicts[-1].outcome == REFUSED:
        advised = _advised(sample, verdicts[-1].detail, options)
        if not advised:
            break
        options |= advised
        verdicts.append(_verdict(sample, path, options))
    return verdicts


def classify(sample, verdicts):
    """The file's class. A misreading that comes of following advice counts as any other."""
    last = verdicts[-1].outcome
    if last == WRONG:
        return TWIN if sample.twins else WRONG
    if last == WARNED:
        return WARNED
    if verdicts[0].outcome == RIGHT:
        return RIGHT
    if sample.is_unread:
        return UNREAD
    return AMBIGUOUS if sample.doubts else NEEDLESS


def _advised(sample, refusal, options):
    """The first new option in a refusal that is true of the file."""
    for flag, name in re.findall(r"--([\w-]*column) (\w+)", refusal):
        option = flag.replace("-", "_")
        answers = sample.answers.get(option, set())
        is_true = name in answers or (name.isdecimal() and int(name) in answers)
        if is_true and option not in options:
            return {option: name}
    if "--sequences" in refusal and "sequences" not in options:
        return {"sequences": True}
    return {}


def _verdict(sample, path, options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            found = _read(sample, path, options)
        except ValueError as error:
            if not hasattr(error, "problem"):  # it is a crash, and no refusal
                raise
            return Verdict(REFUSED, error.problem)

    if sample.layout.startswith("profiles"):
        verdict = _compare_profiles(sample, found)
    else:
        verdict = Verdict(RIGHT if found == sample.truth else WRONG, found)
    is_warned = any(not ROUTINE.search(str(warning.message)) for warning in caught)
    if verdict.outcome == WRONG and is_warned:
        verdict.outcome = WARNED
    return verdict


def _read(sample, path, options):
    if sample.layout == "rates of sites":
        return read_rates(path, **_only(options, "column", "times"))
    if sample.layout == "codon table":
        return read_codon_rates(path, **_only(options, "column", "times"))
    if sample.layout == "mean densities":
        return read_mean_densities(path, **_only(options, "column"))[0]

    if "sequences" in options:
        fasta = path.with_name("genes.fasta")
        fasta.write_text(sample.fasta)
        options = options | {"sequences": fasta}
    return read_profiles(path, **options)


def _only(options, *names):
    return {name: options[name] for name in names if name in options}


def _compare_profiles(sample, profiles):
    """One wrong gene makes a file wrong. One that has a problem makes it refused."""
    good = [profile for profile in profiles if not profile.problem]
    problems = [profile.problem for profile in profiles if profile.problem]
    if not all(_is_right(sample, profile) for profile in good):
        return Verdict(WRONG, profiles)
    if problems:
        return Verdict(REFUSED, problems[0])
    return Verdict(RIGHT if len(good) == len(sample.truth) else WRONG, profiles)


def _is_right(sample, profile):
    name = profile.name
    if not sample.has_names:
        name = next(iter(sample.truth))
    values = [None if math.isnan(value) else value for value in profile.values]
    has_right_codons = name not in sample.codons or profile.codons == sample.codons[name]
    return values == sample.truth.get(name) and has_right_codons and profile.has_start is not False
