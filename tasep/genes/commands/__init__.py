"""The commands `tasep current`, `tasep genes` and `tasep infer`: their options and printing.

They import the readers and the physics only when they run, so that `--help` answers at once.
"""
