import os

# A progress bar appears only on a slow machine, and nbval would take it for a changed output.
os.environ["TQDM_DISABLE"] = "1"
