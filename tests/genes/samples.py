"""Small sequence files for the tests to read."""

CDS = "ATGAAACTGGCTTAA"
CODONS = ["ATG", "AAA", "CTG", "GCT"]
GENCODE = "ENST01.4|ENSG07.2|-|-|AB-201|AB|15|CDS:1-15|"


TAGGED = f""">lcl|1 [gene=abcA] [protein=[2Fe-2S] protein] [gbkey=CDS]\n{CDS}
>lcl|2 [gene=abcB] [pseudo=true]\n{CDS}
>lcl|3 [gene=abcC] [partial=5',3']\nCAGCCC
>lcl|4 [gene=abcD] [location=join(1..3,7..>9)]\nATGCCC
>lcl|5 [gene=abcA] [frame=2]\nC{CDS}
>lcl|6 [gene=fdhF] [transl_except=(pos:4..6,aa:Sec),(pos:7..7,aa:TERM)]\nATGTGAT
"""


def feature(key, location, *qualifiers, prefix=""):
    """The lines of a GenBank feature or, with the prefix FT, of an EMBL feature."""
    lines = [f"{prefix:5}{key:16}{location}"]
    lines += [f"{prefix:21}/{qualifier}" for qualifier in qualifiers]
    return "\n".join(lines)


def cds_features(prefix, listed):
    """CDS features named g1, g2 and so on. Each is listed as its location and its qualifiers."""
    features = []
    for n, (location, *qualifiers) in enumerate(listed, 1):
        features.append(feature("CDS", location, f'gene="g{n}"', *qualifiers, prefix=prefix))
    return "\n".join(features)


def genbank_with(bases, *features, locus=None):
    """A GenBank record with these features, as `feature` writes them."""
    locus = locus or f"LOCUS       X1{len(bases):>26} bp    DNA     linear   SYN 01-JAN-2020"
    lines = [locus, "FEATURES             Location/Qualifiers", *features]
    lines += ["ORIGIN", f"        1 {bases.lower()}", "//"]
    return "\n".join(lines) + "\n"


def genbank(bases, *listed, locus=None):
    return genbank_with(bases, cds_features("", listed), locus=locus)


def embl(bases, *listed):
    return (
        f"ID   X1; SV 1; linear; genomic DNA; STD; SYN; {len(bases)} BP.\nXX\n"
        f"FH   Key             Location/Qualifiers\n{cds_features('FT', listed)}\nXX\n"
        f"SQ   Sequence {len(bases)} BP;\n     {bases.lower():<66}{len(bases):>9}\n//\n"
    )


def gff(*lines):
    """GFF3 or GTF. Each line is given as: sequence, type, start, end, strand, phase, attributes."""
    text = "##gff-version 3\n"
    for line in lines:
        sequence, type_, start, end, strand, phase, attributes = line.split(maxsplit=6)
        text += "\t".join([sequence, ".", type_, start, end, ".", strand, phase, attributes]) + "\n"
    return text
