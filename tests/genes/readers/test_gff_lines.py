"""The lines of GFF3 and GTF files."""

import pytest
from Bio.Seq import reverse_complement

from tasep import read_genes
from tests.genes.samples import CDS, CODONS

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize(
    "line",
    [
        'c |x|CDS |4|15|.| - |0| gene_id "g"; transcript_id "t"; gene_name "A";',
        'c|x|CDS|4|15|.|-|0|"gene_id ""g""; transcript_id ""t""; gene_name ""A"";"',
        r'"c"|"x"|"CDS"|4|15|"."|"-"|0|"transcript_id \"t\"; gene_name \"A\";"',
        "c x CDS 4 15 . - 0 transcript_id t; gene_name A",
    ],
)
def test_gtf_that_was_padded_or_quoted(written, line):
    gtf = written(line.replace("|", "\t"), "a.gtf")
    (gene,) = read_genes(written(f">c\n{reverse_complement(CDS)}"), gff=gtf)
    assert (gene.codons, gene.symbol, gene.stop) == (CODONS, "A", "")
