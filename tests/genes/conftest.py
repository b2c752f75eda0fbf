import pytest


@pytest.fixture
def written(tmp_path):
    """Writes text or bytes to a file, and gives its path."""

    def write(content, name="genes.txt"):
        data = content.encode() if isinstance(content, str) else content
        (tmp_path / name).write_bytes(data)
        return tmp_path / name

    return write
