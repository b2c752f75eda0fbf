"""Finding a gene by what it is called."""

import pytest

from tasep.genes import Gene, find_gene
from tasep.genes.gene import read_records
from tasep.genes.names import GeneIndex, choose, short_name
from tests.genes.samples import CODONS, GENCODE, TAGGED

pytestmark = pytest.mark.filterwarnings("error")


def test_choosing_by_name_or_symbol(written):
    records = read_records(written(TAGGED))
    assert choose(records, ["FDHF", "lcl|2", "abcA"]) == [0, 1, 4, 5]
    genes = [record for record in records if isinstance(record, Gene)]
    assert find_gene(genes, "fdhF").name == "lcl|6"
    with pytest.warns(UserWarning, match="2 genes are called 'abcA'"):
        assert find_gene(genes, "abcA").name == "lcl|1"
    with pytest.raises(ValueError, match=r"No gene is called 'fdhG'.*fdhF"):
        find_gene(genes, "fdhG")


@pytest.mark.parametrize(
    ("name", "found"),
    [
        *[(name, [0]) for name in (GENCODE, "ENST01.4", "ENST01", "enst01", "ENSG07", "AB")],
        ("ab", [4]),
        ("ENST01.5", []),
        ("ENST02.9", [1]),
        (GENCODE.replace("T01", "T02"), [1]),
        ("AT1G01010", [2, 3]),
        ("AT1G01010.2", [3]),
        ("AT1G01010.3", []),
        ("", []),
    ],
)
def test_a_gene_is_found_with_or_without_its_version(name, found):
    others = [Gene(x, CODONS) for x in ("ENST02", "AT1G01010.1", "AT1G01010.2", "ab")]
    assert GeneIndex([Gene(GENCODE, CODONS, "AB"), *others]).find(name) == found


def test_only_a_gencode_name_is_shortened():
    assert short_name(GENCODE) == "ENST01.4"
    assert all(short_name(x) == x for x in ("lcl|NC_1.3_cds_1", "gi|12|ref|NM_1.2|", "lacZ"))


def test_another_isoform_is_not_found_through_its_gene():
    isoform = Gene("AT1G01010.1", CODONS, identifiers=("AT1G01010.1", "AT1G01010"))
    index = GeneIndex([isoform, Gene("c", CODONS, identifiers=("c", "ENSP01"))])
    assert index.find("AT1G01010") == [0] and index.find("AT1G01010.2") == []
    assert index.find("ENSP01.3") == index.find("ensp01") == [1]


def test_a_shared_identifier_finds_every_gene_that_has_it():
    genes = [Gene("dnaX", CODONS, identifiers=("dnaX", "b0470", tag)) for tag in ("P1", "P2")]
    assert choose(genes, ["b0470"]) == [0, 1] and choose(genes, ["P2"]) == [1]
    with pytest.warns(UserWarning, match="2 genes are called 'b0470': P1, P2. The first"):
        assert find_gene(genes, "b0470") is genes[0]


def test_a_name_comes_before_another_genes_identifier_but_not_silently():
    genes = [Gene("new", CODONS, identifiers=("new", "abc")), Gene("abc", CODONS)]
    with pytest.warns(UserWarning, match="'abc' is the name of one gene, and .* of new"):
        assert find_gene(genes, "abc") is genes[1]


def test_an_identifier_that_is_another_genes_name_does_not_find_its_record():
    genes = [Gene("new", CODONS, identifiers=("new", "abc", "L1")), Gene("abc", CODONS)]
    assert GeneIndex(genes).identifiers_that_find(0) == ("new", "L1")
