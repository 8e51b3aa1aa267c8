import json
import math
import subprocess
import sys
from itertools import product

import pytest

import optbound
from tests.formats.exact import close, occurs, unreliability
from tests.formats.open_psa.mef import document, events, formula, gate, parameter, tag

ABC = events(a=0.1, b=0.2, c=0.3)
XI = '<xi:include xmlns:xi="http://www.w3.org/2001/XInclude" href="{}" {}/>'


@pytest.mark.parametrize(
    ("body", "truth"),
    [
        (("and", *"abc"), lambda a, b, c: a and b and c),
        (("or", *"abca"), lambda a, b, c: a or b or c),
        (("nand", *"abc"), lambda a, b, c: not (a and b and c)),
        (("nor", *"abc"), lambda a, b, c: not (a or b or c)),
        (("xor", *"abc"), lambda a, b, c: (a != b) != c),
        (("iff", *"ab"), lambda a, b, c: a == b),
        (("iff", *"abc"), lambda a, b, c: (a == b) == c),
        (("imply", ("not", "c"), ("and", *"ab")), lambda a, b, c: c or (a and b)),
        (tag("atleast", *map(formula, "abc"), min=2), lambda *x: sum(x) >= 2),
        (tag("cardinality", *map(formula, "abc"), min=1, max=2), lambda *x: 1 <= sum(x) <= 2),
        (tag("cardinality", *map(formula, "abc"), min=0, max=0), lambda *x: not any(x)),
        (("and", "a", "on", ("not", "unset"), tag("constant", value="true")), lambda a, b, c: a),
    ],
)
def test_connectives_have_their_truth_tables(read, body, truth):
    houses = tag("define-house-event", tag("constant", value="true"), name="on") + tag(
        "define-house-event", name="unset"
    )
    model = read("m.xml", document(gate("top", body), ABC, houses))
    for state in product((False, True), repeat=3):
        assert occurs(model, {name for name, down in zip("abc", state, strict=True) if down}) == truth(*state)


def test_private_names_shadow_public_ones_and_are_reached_by_path(read):
    inner = tag("define-component", gate("top", "a"), events(a=0.5), name="C", role="private")
    one = tag("define-fault-tree", gate("top", ("and", "C.top", "a"), role="private"), inner, name="One")
    two = tag("define-fault-tree", gate("top", ("or", "One.C.a", "b"), role="private"), name="Two")
    model = read("m.xml", document(one, two, ABC))
    assert model.system.roots == ("One.top", "Two.top")
    assert close(model, 0.05, "One.top") and close(model, 0.5, "One.C.top") and close(model, 0.6, "Two.top")


def test_several_files_make_one_model_in_any_order(read):
    files = ["tree.xml", document(gate("top", ("or", *"ab")), tag("define-basic-event", name="a"))]
    data = ["data.xml", document(tag("model-data", ABC))]
    one, other = read(*files, *data), read(*data, *files)
    assert close(one, 0.28) and (one.digest, one.names) == (other.digest, other.names)


@pytest.mark.parametrize(
    "include",
    [
        tag("include", file="parts/data.xml"),
        tag("include", file="parts\\data.xml"),
        XI.format("parts/data.xml", ""),
        XI.format("parts/data.xml", 'xpointer="xpointer(/opsa-mef/*)"'),
        tag("model-data", XI.format("parts/data.xml", 'xpointer="xpointer(/opsa-mef/model-data/*)"')),
    ],
)
def test_includes_are_read_and_count_in_the_digest(read, tmp_path, include):
    (tmp_path / "parts").mkdir()
    digests = set()
    for q in (0.1, 0.4):
        (tmp_path / "parts/data.xml").write_text(document(tag("model-data", events(a=q))))
        model = read("m.xml", document(gate("top", "a"), include))
        assert close(model, q) and len(model.sources) == 2
        digests.add(model.digest)
    assert len(digests) == 2


@pytest.mark.parametrize(
    ("definitions", "message"),
    [
        ([gate("g", "h"), gate("h", ("or", "a", "g"))], "line 3: there is a cycle: 'g' -> 'h' -> 'g'"),
        ([gate("g", "aa")], "line 3: the event 'aa' is not defined; did you mean 'a'"),
        ([gate("g", tag("gate", name="a"))], "'a' is a basic-event, not a gate"),
        ([gate("g", "x"), events(x=1.5)], "line 4: 'x': a probability must be from 0 to 1"),
        ([gate("g", "x"), events(x=float("nan"))], "'nan' is not a number"),
        ([gate("g", "x"), events(x=("sub", 0.1, 0.2))], "'x': a probability must be from 0 to 1, not -0.1"),
        ([gate("g", "x"), events(x=("div", 1, 0))], "division by zero"),
        ([gate("g", "x"), events(x=("exponential", 1))], "<exponential> cannot take 1 arguments"),
        ([gate("g", "x"), tag("define-basic-event", name="x")], "'x' has no probability"),
        ([gate("g", "x"), events(x="p"), parameter("p", "r"), parameter("r", "p")], "cycle of parameters"),
        ([gate("g", "x"), events(x=tag("extern-function", name="f"))], "<extern-function> 'f'"),
        ([gate("g", "a"), events(a=0.5)], "'a' is defined differently in"),
        ([gate("g", ("pand", "a", "b"))], "<pand> is not a connective"),
        ([gate("g", ("not", "a", "b"))], "gate 'g': 'not' has 2 inputs"),
        ([gate("g", ("and",))], "'and' has no inputs"),
        ([gate("g", tag("atleast", formula("a"), min=2))], "at least 2 of 1"),
        ([gate("g", formula("a") + formula("b"))], "must hold one formula"),
        ([gate("g", "a"), tag("define-substitution", name="s")], "<define-substitution> 's'"),
        ([gate("g", "a"), tag("define-alignment", name="s")], "<define-alignment> 's'"),
        ([gate("g", "a"), tag("define-gates")], "<define-gates> does not belong"),
        ([], "no gate or sequence"),
    ],
)
def test_faults_are_refused_by_file_line_and_name(refused, definitions, message):
    text = refused("m.xml", document(ABC, *definitions))
    assert "m.xml: line " in text and message in text


def test_a_file_that_was_cut_off_says_so(refused):
    assert "line 3" in (text := refused("m.xml", document(gate("g", "a"), ABC)[:-30])) and "cut off" in text


def test_what_is_not_used_is_warned_about(read):
    odd = [gate("g", tag("event", name="a", negated="true")), tag("define-consequence", name="c"), ABC, ABC]
    warnings = " ".join(read("m.xml", document(*odd)).warnings)
    assert "'negated'" in warnings and "<define-consequence>" in warnings


def test_reading_imports_nothing_heavy(tmp_path):
    (tmp_path / "m.xml").write_text(document(gate("g", "a"), ABC))
    code = "import sys, optbound; optbound.load(sys.argv[1]); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code, tmp_path / "m.xml"], text=True).split()
    assert not {"pydantic", "numba", "networkx", "numpy"}.intersection(loaded)


def test_small_public_models_hold_their_reference_values(shared):
    checked = 0
    for case in json.loads((shared / "data/cases.json").read_text()):
        if case["suite"] in ("mef", "plant") and case["target"] and "LLOCA" not in case["name"]:
            model = optbound.load(*(shared / "data" / name for name in case["files"]))
            if len(model.system.structure(case["target"]).support) <= 10:
                time = float(case["options"][1]) if case["options"] else 8760
                lower, upper = unreliability(model, case["target"], time)
                assert lower <= case["reference"][1] and case["reference"][0] <= upper, case["name"]
                assert upper - lower <= 1e-12 * upper, case["name"]
                checked += 1
    assert checked > 50


def test_the_spellings_of_xfta_are_read(read):
    text = document(gate("g", "a"), events(a=("exponential", 0.5, "<mission-time/>")))
    assert close(read("m.xml", text.replace("opsa-mef", "open-psa")), -math.expm1(-1), time=2)
