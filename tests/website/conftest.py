import os
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def site():
    if not (folder := os.environ.get("TASEP_SITE")):
        pytest.skip("This needs the built site: make test-site")
    return Path(folder).resolve()
