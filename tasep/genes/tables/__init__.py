"""The tables of `tasep genes` and `tasep infer`, which are filled gene by gene and can resume.

jobs       what a command computes for each gene; `currents` and `fits` are the two jobs
filling    computes the rows that a job's tables lack
resuming   decides which rows of an earlier run can stay
sheet      one CSV file, which `loading` reads back and whose cells `dialect` converts
v1         reads the input as release 1.0 did, to recognise that release's tables
"""
