"""The runs whose tables these tests interrupt, edit and resume."""

GENES = ">=1+1\nATGAAAAGG\n>bad\nATGAA\n>βé\nATGCTGTAA\n>twin\nATGCCCGGG\n>SEPT2\nATGAAA\n"
OPTIONS = "--alpha 0.2 --footprint 2 --workers 1"
RUN = f"genes genes.fa {OPTIONS} --out"

# A short run of each command, and the files that they read.
RUNS = {
    "current": "current rates.txt --alpha 0.2 --rtol 0.05 --seed 1",
    "genes": "genes genes.fa --alpha 0.2 --rtol 0.05 --workers 1 --out out.csv",
    "infer": "infer reads.txt --mean-density 0.02 --workers 1 --out out.csv",
}
INPUTS = {
    "rates.txt": "1\n0.5\n2\n",
    "genes.fa": ">a\nATGAAAAGG\n>b,c [gene=Ωx]\nATGAGG\n",
    "reads.txt": "a\nATG AAA CCC TAA\n50 80 120 90\nb,c\nATG CCC AAA TAA\n60 100 70 90\n",
}
CONTROL = f"{RUNS['genes']} --control --atol 0.05"
