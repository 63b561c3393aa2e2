"""Every configuration in configs/ works as it is."""

import shutil
from pathlib import Path

import pytest

from tests.conftest import ROOT
from tests.runs.helpers import semicyk

CONFIGS = ROOT / "configs"
# Worked out from the rules: the two trees of the flights sentence weigh 5.4e-07 and 4.725e-07.
SHOWN = {
    "demo": "probability: 1.0125e-06",
    "corpus": "12 sentences: 10 accepted, 2 rejected, 0 failed",
    "dask": "12 sentences: 10 accepted, 2 rejected, 0 failed",
    "generate": "8 sentences: 8 accepted",
    "earley": "Sum -> • Sum + Product, 0",
    "table": "2 trees",
    "posterior": "entropy: 0.996792",
    "train": "iteration 5",
}


@pytest.mark.parametrize("name", sorted(path.stem for path in CONFIGS.glob("*.yaml")))
def test_a_shipped_configuration(name, tmp_path):
    if name == "dask":
        pytest.importorskip("distributed")
    folder = Path(shutil.copytree(CONFIGS, tmp_path / "c", ignore=shutil.ignore_patterns("out")))
    result = semicyk(f"run '{folder / name}.yaml'")
    assert SHOWN.get(name, " 0 failed") in result.output
    assert "warning" not in result.stderr
    written = [path for path in folder.glob("out/**/*") if path.is_file()]
    assert result.stdout or written
    assert all(path.stat().st_size and path.suffix != ".partial" for path in written)
