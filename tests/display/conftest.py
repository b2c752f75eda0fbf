import os

import pytest

from tests.display.browsing import NoBrowser, chromium


@pytest.fixture(scope="module")
def browser():
    try:
        with chromium() as started:
            yield started
    except NoBrowser as missing:
        (pytest.fail if os.environ.get("TASEP_REQUIRE_BROWSER") else pytest.skip)(str(missing))
