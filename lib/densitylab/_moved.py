"""Modules that were released under another name still import under it."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

_NOW = {
    "densitylab.data.reading": "densitylab.reading",
    "densitylab.data.reading.series": "densitylab.reading.series",
    "densitylab.evaluation.diagnosis": "densitylab.diagnosis.diagnosing",
    "densitylab.evaluation.findings": "densitylab.diagnosis.findings",
    "densitylab.evaluation.history": "densitylab.diagnosis.history",
} | {
    f"densitylab.evaluation.{name}": f"densitylab.evaluation.later.{name}"
    for name in ("leads", "overlap", "risk_measures", "shortfall", "timing")
}


class _Forwarder:
    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in _NOW else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(_NOW[module.__name__])


sys.meta_path.insert(0, _Forwarder())
