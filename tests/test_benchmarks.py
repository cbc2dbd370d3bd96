"""The benchmarks take too long to run here, but a renaming must not leave them broken."""

import ast
import pkgutil
from pathlib import Path

import pytest


@pytest.mark.parametrize(
    "path", sorted(Path(__file__).parent.glob("benchmarks/*.py")), ids=lambda path: path.stem
)
def test_what_a_benchmark_imports_from_the_project_exists(path):
    imports = [
        node
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.ImportFrom)
    ]
    names = [f"{node.module}.{alias.name}" for node in imports for alias in node.names]
    own = [name for name in names if name.startswith(("gridgame_gui.", "tests."))]
    assert own and all(pkgutil.resolve_name(name) is not None for name in own)
