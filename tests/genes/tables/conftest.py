import json
from pathlib import Path

import pytest

from tests.genes.tables.runs import GENES, RUN


@pytest.fixture
def whole(tasep):
    """The JSON of a run that made whole.csv."""
    Path("genes.fa").write_text(GENES, encoding="utf-8")
    return json.loads(tasep(f"{RUN} whole.csv --json").stdout)
