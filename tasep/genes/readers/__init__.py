"""Users' files. A table passes through these stages in order:

    text        bytes to text
    rows        text or a workbook to rows of cells, with `separators` for delimited text
    table       rows to titles, a header and columns, with `upright`, `body` and `header`
    columns     the choice of a column for a role, and the options that a refusal shows
    rates       the rates of sites or codons; or else
    profiles    the choice among the `layouts` of profiles, which are `three_lines`, `gene_rows`
                with its `end_cells`, and `codon_rows` with its `roles`
    ends        where each profile begins and ends in its gene, after `bases` has summed by codon

`cells`, `numbers` and `headings` are the vocabulary that they share.

A file of genes goes from `text` to `sequences`, which hands it to `fasta` or `genbank`. Each gives
an `entry` for each CDS. `gff` cuts entries as the annotation that `gff_lines` has read says.

The readers of tables keep to three rules.

1. Nothing is lost or made. A row that has numbers where the body has them is data, and a cell is
   one number or none. What a mark means is settled once for the whole column, or for the whole file
   where a row is a gene.
2. Every cell has a role. A cell that describes a gene, or only pads its row, is not a codon.
3. A round trip is the test. Whatever known values are written, and in whatever form, the reader
   must return them or refuse the file.
"""
