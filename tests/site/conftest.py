import os
from pathlib import Path

import pytest

from tests.display.conftest import browser

__all__ = ["browser"]


@pytest.fixture(scope="session")
def site():
    if not (folder := os.environ.get("TASEP_SITE")):
        pytest.skip("This needs the built site: make test-site")
    return Path(folder).resolve()
