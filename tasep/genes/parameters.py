"""The gene, codon rates or profile that the parameters of notebooks 07 to 11 name.

These functions also check the parameters. As in `tasep.check`, a bad one raises an error of one
line. Users' copies of the notebooks import the functions, so their names and arguments must stay.
"""

from tasep import check
from tasep.genes.coding import CODES
from tasep.genes.example import ecoli_codon_rates, lac_operon
from tasep.genes.gene import Gene, find_gene, read_genes
from tasep.genes.readers.profiles import Profile, read_profiles
from tasep.genes.readers.rates import read_codon_rates


def chosen_gene(sequence_file: str, gene_name: str, genetic_code: int) -> Gene:
    """The gene with this name, or the longest if no name is given.

    It is taken from `sequence_file`, or from the lac operon if no file is given.
    """
    check.file("sequence_file", sequence_file)
    known = genetic_code in list(CODES)
    check.require("genetic_code", genetic_code, known, "one of NCBI's numbers")

    if sequence_file:
        genes = read_genes(sequence_file, skip_bad=True, genetic_code=genetic_code)
    else:
        genes = lac_operon()
    check.require("sequence_file", sequence_file, bool(genes), "a file with a usable gene")

    if not gene_name:
        return max(genes, key=lambda gene: len(gene.codons))
    try:
        return find_gene(genes, gene_name)
    except ValueError as error:
        raise ValueError(f"gene_name: {error}") from None


def chosen_rates(codon_table: str, table_column: str, table_times: bool) -> dict[str, float]:
    """The rate of each codon in the table, or E. coli's rates if no table is given."""
    check.file("codon_table", codon_table)
    times = check.flag("table_times", table_times)
    if not codon_table:
        return ecoli_codon_rates()
    return read_codon_rates(codon_table, table_column or None, times)


def chosen_profile(
    profile_file: str,
    profile_column: str,
    absent_is_zero: bool,
    gene_name: str,
    mean_density: float,
    mean_dwell: float,
) -> Profile | None:
    """The profile with this name, or the first usable one if no name is given.

    It is None if no file is given. The parameters that describe a file must then be left alone.
    """
    check.file("profile_file", profile_file)
    absent_is_zero = check.flag("absent_is_zero", absent_is_zero)
    if not profile_file:
        describes_a_file = gene_name or profile_column or mean_density or mean_dwell != 1
        wanted = "given along with gene_name, profile_column, mean_density or mean_dwell"
        check.require("profile_file", profile_file, not describes_a_file, wanted)
        return None

    in_file = read_profiles(profile_file, profile_column or None, absent_is_zero=absent_is_zero)
    named = in_file
    if gene_name != "":
        named = [profile for profile in in_file if profile.name == str(gene_name)]
    check.require("gene_name", gene_name, bool(named), f"in the file, as {in_file[0].name} is")

    usable = [profile for profile in named if not profile.problem]
    chosen = usable[0] if usable else named[0]
    check.require("gene_name", chosen.name, not chosen.problem, f"a usable gene ({chosen.problem})")

    holds_counts = any(value >= 1 for value in chosen.values)
    has_scale = mean_density > 0 or not holds_counts
    check.require("mean_density", mean_density, has_scale, "set for counts")
    return chosen
