import re
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parents[1] / "lib" / "densitylab"
BELOW = {
    "core": set(),
    "data": {"core"},
    "models": {"core"},
    "evaluation": {"core"},
    "simulation": {"core"},
    "studies": {"core", "data", "models", "evaluation", "simulation"},
    "report": {"core", "data", "models", "evaluation"},
}


@pytest.mark.parametrize("layer", BELOW)
def test_imports_run_one_way(layer):
    source = "".join(path.read_text(encoding="utf-8") for path in (PACKAGE / layer).rglob("*.py"))
    assert set(re.findall(r"(?m)^\s*from densitylab\.(\w+)", source)) <= BELOW[layer] | {layer}
