"""The rules of docs/architecture.md that the import contract cannot state."""

import ast
import gc
import itertools
import json
import re
import subprocess
import sys
from pathlib import Path

import pytest

import optbound
from optbound.bounds import registry
from optbound.bounds.method import ChoiceMethod, ReplayedMethod
from optbound.bounds.reductions import Reduced
from optbound.verification.document import verify
from optbound.verification.verdicts import accepted

ROOT = Path(__file__).parent.parent
PACKAGE = Path(optbound.__file__).parent
SOUNDNESS = (ROOT / "docs/soundness.md").read_text("utf-8")
TRUSTED = ("bounds", "questions", "diagrams", "structure", "model", "numerics")
SEARCHES_WHEN_REPLAYED = {"abe"}  # its record is an effort, from which the same search follows


@pytest.mark.parametrize("kind", registry.KINDS)
def test_every_method_describes_itself_and_is_of_a_trusted_form(kind):
    for name, method in registry.methods_for(kind).items():
        assert name in registry.all_names() and method.assumes and kind in method.accepts
        inner = method.method if isinstance(method, Reduced) else method
        assert isinstance(inner, ChoiceMethod | ReplayedMethod), name


def test_each_line_of_the_registry_agrees_with_its_methods():
    for line in registry._LINES:
        methods = list(registry._methods_in(line))
        assert {method.name for method in methods if method.automatic} == set(line.names.split())
        assert {method.name for method in methods if not method.automatic} == set(line.variants.split())
        assert {kind for method in methods for kind in method.accepts} == set(line.kinds)


def test_no_heuristic_makes_a_finding():
    heuristics = sources("selection", "solvers")
    assert heuristics and not [file for file, text in heuristics.items() if re.search(r"\bFinding\(", text)]


@pytest.mark.parametrize(
    ("file", "options"),
    [
        ("instances/overlapping-cuts.toml", {}),
        ("instances/bridge-network.toml", {}),
        ("instances/gaul.toml", {}),
        ("instances/shinmori-4-1.toml", {}),
        ("instances/dependent-groups.toml", {}),
        ("instances/kopocinski-independent.toml", {}),
        ("tests/saved/repaired-network.toml", {"times": [20, 40]}),
        ("tests/saved/negations.xml", {"methods": ["diagram", "modular"], "gap": 0.1}),
    ],
)
def test_verify_runs_no_heuristic_and_no_solver(file, options):
    model = optbound.load(ROOT / file)
    names = [name for name in registry.all_names() if name not in SEARCHES_WHEN_REPLAYED]
    options = {"methods": names, "gap": 1e-3, "time_limit": 120} | options
    saved = json.loads(json.dumps(optbound.solve(model, **options).to_dict()))
    assert sum(row["status"] == "ran" for row in saved["results"][0]["methods"]) >= 2
    folders, called = (str(PACKAGE / "selection"), str(PACKAGE / "solvers")), set()

    def note(frame, event, _):
        path = frame.f_code.co_filename
        if event == "call" and path.startswith(folders) and not path.endswith("problems.py"):  # plain data
            called.add((Path(path).name, frame.f_code.co_name))

    gc.collect()  # or the closing of a search that `solve` left behind could be counted
    sys.setprofile(note)
    try:
        checks = verify(saved, model, time_limit=600)
    finally:
        sys.setprofile(None)
    assert accepted(checks) and not called


def test_numba_is_not_loaded_before_a_kernel_is_called():
    code = """import importlib, pkgutil, sys, optbound
for _, name, _ in pkgutil.walk_packages(optbound.__path__, "optbound."):
    if name.split(".")[1] in "analyses bounds diagrams questions selection structure verification".split():
        importlib.import_module(name)
assert "optbound.diagrams.bdd.apply" in sys.modules and "numba" not in sys.modules"""
    subprocess.run([sys.executable, "-c", code], check=True, cwd=ROOT)


def files_in(text):
    named = re.findall(r"`([\w/]*)\{?([\w,]+)\}?\.py`", text)
    return {f"{folder}{name}.py" for folder, names in named for name in names.split(",")}


def sources(*packages):
    """Each file's text, by its path in the package."""
    paths = (path for package in packages for path in (PACKAGE / package).rglob("*.py"))
    return {path.relative_to(PACKAGE).as_posix(): path.read_text("utf-8") for path in paths}


def test_the_page_on_soundness_names_every_trusted_file_and_no_missing_one():
    named = files_in(SOUNDNESS)
    assert len(named) > 100 and [file for file in named if not (PACKAGE / file).is_file()] == []
    assert {file for file, text in sources(*TRUSTED).items() if ast.parse(text).body[1:]} - named == set()


def test_every_trusted_kernel_has_a_twin():
    _, rest = SOUNDNESS.split("## What lies among the trusted files")
    kernels = {file for file, text in sources(*TRUSTED).items() if re.search(r"@(bare_)?kernel\b", text)}
    assert kernels and kernels - files_in(rest) == set()
    links = re.findall(r"\]\((\.\./[^)]+)\)", rest)
    assert links and all((ROOT / "docs" / link).is_file() for link in links)


def numbers_in(node):
    if isinstance(node, ast.Tuple | ast.BinOp | ast.UnaryOp):
        return [number for child in ast.iter_child_nodes(node) for number in numbers_in(child)]
    return [node.value] if isinstance(node, ast.Constant) and type(node.value) in (int, float) else []


def test_constants_are_marked_as_proof_or_as_tuning():
    """On their own line, or in a comment above their block. Whole numbers up to 3 are mere labels."""
    unmarked, count = [], 0
    for file, text in sources(*TRUSTED, "analyses", "engine", "selection", "solvers", "verification").items():
        lines = text.splitlines()
        for node in ast.parse(text).body:
            if any(type(n) is float or n > 3 for n in numbers_in(getattr(node, "value", None))):
                block = itertools.takewhile(str.strip, reversed(lines[: node.lineno - 1]))
                near = [
                    *(line for line in block if line[0] == "#"),
                    *lines[node.lineno - 1 : node.end_lineno],
                ]
                unmarked += [] if re.search("Proof|Tuning", " ".join(near)) else [f"{file}:{node.lineno}"]
                count += 1
    assert count > 100 and unmarked == []
