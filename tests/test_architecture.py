import ast
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
# Each step may import those before it. `formats` reads and writes the types of every step.
STEPS = [
    *("records", "frequency", "spatial", "duration", "terrain", "scenarios"),
    *("basin_rain", "mapping", "results", "report", "storm_run", "study"),
]
# Plain numerics that any step may use.
KERNELS = ("core.frequency.lmoments", "core.spatial.ground")
OPENERS = {"open", "read_csv", "to_csv", "read_text", "write_text", "read_bytes", "write_bytes"}


def modules(folder):
    for path in sorted((ROOT / folder).rglob("*.py")):
        yield path.relative_to(ROOT), ast.parse(path.read_text(encoding="utf-8"))


def imports(folder):
    for path, tree in modules(folder):
        for node in ast.walk(tree):
            if isinstance(node, ast.Import):
                yield from ((path, alias.name) for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                base = path.parts[: -node.level] if node.level else ()
                for alias in node.names:
                    yield path, ".".join(filter(None, (*base, node.module, alias.name)))


def step(name):
    return STEPS.index(name) if name in STEPS else None


def test_the_core_knows_no_front_end():
    barred = ("qgis", "PyQt5", "PyQt6", "processing", "sirba_plugin", "ui")
    assert [item for item in imports("core") if item[1].split(".")[0] in barred] == []


@pytest.mark.parametrize("folder", ["core", "sirba_plugin", "ui"])
def test_qt_comes_from_qgis_and_charts_avoid_pyplot(folder):
    barred = ("PyQt", "matplotlib.pyplot", "multiprocessing")
    assert [item for item in imports(folder) if item[1].startswith(barred)] == []


def test_imports_point_back_along_the_steps():
    forward = []
    for path, name in imports("core"):
        if name.startswith("core.") and not name.startswith(KERNELS):
            source, target = step(Path(path.parts[1]).stem), step(name.split(".")[1])
            if source is not None and target is not None and target > source:
                forward.append((str(path), name))
    assert forward == []


def test_only_formats_opens_files():
    found = [
        (str(path), node.lineno)
        for path, tree in modules("core")
        if path.parts[1] != "formats"
        for node in ast.walk(tree)
        if isinstance(node, ast.Call)
        and getattr(node.func, "attr", getattr(node.func, "id", "")) in OPENERS
    ]
    assert found == []
