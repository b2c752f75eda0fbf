"""What `read_genes` reports."""

import pickle

import pytest

from tasep import read_genes
from tasep.genes import Gene, find_gene
from tests.genes.samples import (
    CODONS,
    TAGGED,
)

pytestmark = pytest.mark.filterwarnings("error")


def test_genes_without_a_start_codon_are_counted(written):
    with pytest.warns(UserWarning, match="2 of 4 genes lack a start codon, first b"):
        genes = read_genes(written(">a\nGTGAAA\n>b\nAAACCC\n>c\nATGAAA\n>d\nATAAAA"))
    assert [gene.has_start for gene in genes] == [True, False, True, False]


def test_every_record_that_is_left_out_is_reported(written):
    with pytest.warns(UserWarning) as caught:
        assert len(read_genes(written(TAGGED), skip_bad=True)) == 3
    pseudogene, *partial = [str(warning.message) for warning in caught]
    assert "1 of 6 records are left out as pseudogenes, first lcl|2" in pseudogene
    assert len(partial) == 2 and all("partial" in message for message in partial)


def test_a_gene_that_was_pickled_without_identifiers_is_found():
    gene = Gene("lcl|1", CODONS, "abcA")
    del vars(gene)["identifiers"]
    old = pickle.loads(pickle.dumps(gene))
    assert old.identifiers == () and find_gene([old], "abca") == gene
