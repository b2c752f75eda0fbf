"""Run notebooks in place, and keep only what does not depend on the machine or the hour.

python scripts/refresh_notebooks.py NOTEBOOK...
"""

import os
import sys
from pathlib import Path

import nbformat
from nbclient import NotebookClient

from tasep._support.files import replacing

os.environ["TQDM_DISABLE"] = "1"
KERNEL = {"display_name": "Python 3", "language": "python", "name": "python3"}

for path in map(Path, sys.argv[1:]):
    notebook = nbformat.read(path, 4)
    options = {"record_timing": False, "store_widget_state": False, "coalesce_streams": True}
    NotebookClient(notebook, kernel_name="python3", **options).execute(cwd=path.parent)
    notebook.metadata = {"kernelspec": KERNEL, "language_info": {"name": "python"}}
    for number, cell in enumerate(notebook.cells):
        cell.id = f"cell-{number}"
        tags = cell.metadata.get("tags", [])
        cell.metadata = {"tags": tags} if tags else {}
        if "hide-input" in tags:
            cell.metadata["jupyter"] = {"source_hidden": True}
        for output in cell.get("outputs", []):
            # Without a kernel the widget is dead, and its still picture should show instead.
            output.get("data", {}).pop("application/vnd.jupyter.widget-view+json", None)
    with replacing(path) as draft:
        nbformat.write(nbformat.from_dict(notebook), draft)
    print(f"refreshed {path}")
