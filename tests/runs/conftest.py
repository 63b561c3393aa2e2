import pytest

from tests.runs.helpers import PLUGIN


@pytest.fixture
def here(tmp_path, monkeypatch):
    """A working directory with a grammar, a corpus and a plugin that misbehaves on request."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "g.pcfg").write_text("S -> S S [0.4] | 'a' [0.6]\n")
    (tmp_path / "in.txt").write_text("a\na a a\n\na b\na a a a\na a\n")
    (tmp_path / "faulty.py").write_text(PLUGIN)
    return tmp_path
