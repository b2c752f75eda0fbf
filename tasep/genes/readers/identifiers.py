"""What a record calls its gene: the identifiers in its tags, and those in a FASTA header."""

import re
from collections.abc import Iterable

# The tags of GenBank, EMBL, GFF3, GTF and FASTA headers that hold one identifier,
_SINGLE = {
    *["gene", "gene_id", "gene_name", "GeneID", "locus_tag", "standard_name", "label", "Name"],
    *["transcript_id", "transcript_name", "protein_id", "ccdsid", "ccds_id"],
    *["havana_gene", "havana_transcript", "orig_transcript_id", "orig_protein_id"],
}
# those that may list several,
_LISTS = {"ID", "Parent", "Derives_from", "Alias", "gene_synonym", "old_locus_tag"}
# and those that list the gene's entries in other databases.
_CROSS_REFERENCES = {"db_xref", "Dbxref"}
TAGS = _SINGLE | _LISTS | _CROSS_REFERENCES

_TYPE_PREFIX = re.compile(
    r"""^(?:
        (?i: gene | transcript | cds ):   # Ensembl and WormBase: gene:ENSG00000141510
      | (?: gene | rna | cds )-           # NCBI: gene-b0344
    )""",
    re.VERBOSE,
)

# Identifiers in a FASTA header, besides its first word and its [key=value] tags.
_IN_HEADER = [
    re.compile(pattern, re.VERBOSE)
    for pattern in [
        # Ensembl, SGD, WormBase, FlyBase and gffread: gene:ENSG00000141510.18, or gene=WBGene01
        r"""[\s;] (?: gene | gene_id | transcript | transcript_id | protein_id | locus | locus_tag
                    | ID | name | parent | SGDID ) [:=] ([^\s;]+)""",
        # The transcript in NCBI's name for its CDS: lcl|NM_000546.6_cds_NP_000537.3_1
        r"^lcl\| ([NX]M_[\d.]+) _cds_",
        # The symbol in NCBI Datasets: NM_000546.6 TP53 [organism=Homo sapiens]
        r"^\S+ [ ] ([^\s\[]+) [ ] \[organism=",
        # The symbol in RefSeq: NM_000546.6 Homo sapiens tumor protein p53 (TP53), mRNA
        r"^[NX]M_ .* \( ([^\s()]+) \), .* mRNA",
    ]
]
# Fields of a first word such as gi|12|ref|NM_1.2| that name a database, or stand for nothing.
_NOT_IDENTIFIERS = {"-", "lcl", "gnl", "gi", "ref", "gb", "emb", "dbj", "ENA"}
_RANGE = re.compile(r": c? \d+ - \d+ .*  # the :132-509 of NM_003641.5:132-509", re.VERBOSE)


def in_tags(tags: Iterable[tuple[str, str]]) -> list[str]:
    """The identifiers in these keys and values, such as b0344 in ("locus_tag", "b0344")."""
    found = []
    for key, value in tags:
        if key in _SINGLE:
            found.append(value)
        elif key in _LISTS:
            for item in _items(value):
                found += [_TYPE_PREFIX.sub("", item), item]
        elif key in _CROSS_REFERENCES:
            for item in _items(value):
                found += _in_cross_reference(item)
    return found


def in_header(header: str) -> list[str]:
    """The identifiers in the first word and the free text of a FASTA header."""
    words = header.split()
    if not words:
        return []

    # GENCODE has six identifiers between bars, and then the transcript's length and its regions.
    fields = words[0].split("|")[:6]
    found = [_RANGE.sub("", field) for field in fields if field not in _NOT_IDENTIFIERS]
    for pattern in _IN_HEADER:
        for listed in pattern.findall(header):
            found += _items(listed)
    return found


def _items(listed: str) -> list[str]:
    return [item.strip() for item in listed.replace(";", ",").split(",")]


def _in_cross_reference(reference: str) -> list[str]:
    """The identifiers in a reference such as SGD:S000000001: itself, and its part after the colon.

    Many databases number their genes, so a bare number is taken only from NCBI's GeneID.
    """
    database, _, accession = reference.partition(":")
    if accession.isdecimal() and database != "GeneID":
        return [reference]
    return [reference, accession]
