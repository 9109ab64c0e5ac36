"""Finds and hashes the code behind a step: its module, all that it imports, and their SQL."""

import hashlib
import re
from functools import cache
from importlib.metadata import version
from pathlib import Path

ROOT = Path(__file__).parent.parent
# Libraries whose upgrade can move a number.
LIBRARIES = ("duckdb", "highspy", "numba", "numpy", "pandas", "pvlib", "python-calamine", "scipy")

# `from a.b import c` may import the module a.b.c as well as a.b. Imports in functions count.
_IMPORT = re.compile(r"^ *(?:from ([\w.]+) import (\([^)]*\)|.+)|import ([\w.]+))", re.MULTILINE)
_OWN_PACKAGES = ("flows", "ingest", "models", "transforms", "warehouse")


@cache
def modules_behind(module: str) -> list[str]:
    """The module and every module of wattshed that it reaches through imports."""
    found, waiting = set(), {module}
    while waiting:
        found |= waiting
        waiting = {imported for name in waiting for imported in _imports(name)} - found
    return sorted(found)


@cache
def code_sha256(module: str) -> str:
    digest = hashlib.sha256(_library_versions().encode())
    for name in modules_behind(module):
        path, source = _path(name), _source(name)
        digest.update(source.encode())
        for query in re.findall(r'"(\w+\.sql)"', source):
            digest.update(path.with_name(query).read_text("utf-8").encode())
    return digest.hexdigest()


@cache
def _library_versions() -> str:
    return " ".join(map(version, LIBRARIES))


@cache
def _source(module: str) -> str:
    return _path(module).read_text("utf-8")


def _path(module: str) -> Path:
    return ROOT.joinpath(*module.split(".")).with_suffix(".py")


@cache
def _imports(module: str) -> set[str]:
    names = set()
    for package, members, plain in _IMPORT.findall(_source(module)):
        names |= {package, plain, *(f"{package}.{name}" for name in re.findall(r"\w+", members))}
    return {name for name in names if name.startswith(_OWN_PACKAGES) and _path(name).is_file()}
