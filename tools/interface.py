"""Describe the public interface: names, arguments, command-line flags and JSON keys.

python tools/interface.py > tests/released/COMMIT.json
"""

import dataclasses
import importlib
import inspect
import json
from collections.abc import Iterator
from typing import Any

import numpy as np

import densitylab as dl
from densitylab.cli.arguments import build_parser

#: Beside the package itself, the modules that the chapters import.
MODULES = [
    *("plots", "notebook", "audit", "simulation.cases", "simulation.runner"),
    *(f"studies.{name}" for name in ("care", "klic", "lopez", "regression", "verdicts", "wlr")),
    *(f"studies.{name}" for name in ("fan_charts", "layout", "wlr_sp500")),
]
_PLAIN = (bool, int, float, str, tuple, type(None))


def _arguments(function: Any) -> list[list[str | None]]:
    """Each argument's name, kind and default: None if it has none."""
    rows = []
    for argument in inspect.signature(function).parameters.values():
        default = repr(argument.default) if isinstance(argument.default, _PLAIN) else "an object"
        required = argument.default is argument.empty
        rows.append([argument.name, argument.kind.name, None if required else default])
    return rows


def _describe(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    is_class = inspect.isclass(value) and not issubclass(value, Warning)  # That has no signature.
    yield name, _arguments(value) if inspect.isfunction(value) or is_class else []
    if inspect.isclass(value):
        fields = dataclasses.fields(value) if dataclasses.is_dataclass(value) else []
        for member in sorted({*dir(value), *(field.name for field in fields)}):
            if not member.startswith("_"):
                method = getattr(value, member, None)
                yield f"{name}.{member}", _arguments(method) if inspect.isfunction(method) else []


def names() -> dict[str, Any]:
    found = {name: getattr(dl, name) for name in dl.__all__}
    for path in MODULES:
        module = importlib.import_module(f"densitylab.{path}")
        own = [
            name
            for name, value in vars(module).items()
            if name[0] != "_"
            and (name.isupper() or getattr(value, "__module__", "") == module.__name__)
        ]
        found |= {f"{path}.{n}": getattr(module, n) for n in getattr(module, "__all__", own)}
    found |= _parts_of_a_report()
    return dict(pair for name, value in found.items() for pair in _describe(name, value))


def _parts_of_a_report() -> dict[str, type]:
    """Classes that are not exported, but whose attributes a report's documentation promises."""
    report = dl.backtest(outcomes=[1, -1] * 20, var=2)
    assessment = report.assessments["VaR"]
    parts = assessment, assessment.verdict.when, report.choices[0], report.contests[0]
    return {type(part).__name__: type(part) for part in parts}


def homes() -> dict[str, str]:
    """The module that defines each exported name, from which a program may have imported it."""
    found = {name: getattr(dl, name) for name in dl.__all__} | _parts_of_a_report()
    return {name: value.__module__ for name, value in found.items() if not inspect.ismodule(value)}


def flags() -> dict[str, Any]:
    commands = build_parser()._subparsers._group_actions[0].choices
    return {
        f"{command} {flag}": [action.nargs, list(action.choices or [])]
        for command, parser in commands.items()
        for action in parser._actions
        for flag in action.option_strings or [action.dest]
    }


def _keys(value: Any, path: str) -> Iterator[str]:
    if isinstance(value, dict):
        for key, item in value.items():
            yield from _keys(item, f"{path}/{key}")
    elif isinstance(value, list):
        for item in value:
            yield from _keys(item, f"{path}[]")
    else:
        yield f"{path}: {type(value).__name__}"


def json_keys() -> list[str]:
    outcomes = np.random.default_rng(0).standard_normal(1000)
    forecasts = {name: dl.DensityForecast(outcomes, scale=s) for name, s in (("a", 0.8), ("b", 1))}
    report = dl.backtest(forecasts, outcomes=outcomes, var=2.0)
    return sorted(set(_keys(json.loads(report.to_json()), "")))


if __name__ == "__main__":
    sections = {"names": names(), "homes": homes(), "flags": flags()}
    sections["json"] = dict.fromkeys(json_keys())
    blocks = [
        f'"{title}": {{\n'
        + ",\n".join(f" {json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items())
        + "\n}"
        for title, entries in sections.items()
    ]
    print("{\n" + ",\n".join(blocks) + "\n}")
