"""Damaged files give a model or a ModelError, and nothing else."""

import json
import os
import random
import re
import tomllib
from contextlib import suppress
from pathlib import Path

import pytest

from optbound import ModelError
from optbound.model.expressions.operators import OPERATORS
from tests.formats.open_psa.mef import document, events, gate, group, parameter, tag

ROUNDS = int(os.environ.get("OPTBOUND_FUZZ_ROUNDS", "120"))
INSTANCES = Path(__file__).resolve().parents[2] / "instances"
TOKEN = re.compile(r"""<[^<>]*/>|"[^"\n]*"|[\w.+-]+|\s+|.""", re.DOTALL)
ODD = [
    "",
    '""',
    "nan",
    "-1",
    "1e999",
    "1e-999",
    "9" * 400,
    "0",
    "1",
    "[]",
    "{}",
    "null",
    "true",
    "\x1b",
    "é",
    ",",
]
ODD += [f'"{odd}"' for odd in ODD[2:]] + ['"\\ud800"', '"\\u001b"', "\n", '"', "&#27;", "1979-05-27"]
NETWORK = {"terminals": "all", "p": 0.5}
TABLE = "event,q\na,0.1\nb,20%\n"

INSTRUCTIONS = """<define-initiating-event name="I"><frequency><float value="2"/></frequency>
</define-initiating-event><define-initiating-event-group name="G" event-tree="T"><initiating-event name="I"/>
</define-initiating-event-group>
<define-rule name="r"><set-house-event name="h"><constant value="true"/></set-house-event></define-rule>
<define-house-event name="h"/><define-event-tree name="T"><define-functional-event name="F"/>
<define-sequence name="S"/><initial-state><rule name="r"/><fork functional-event="F"><path state="up">
<set-parameter name="p"><float value="0.5"/></set-parameter><set-gate name="g"><event name="c"/></set-gate>
<collect-expression><parameter name="p"/></collect-expression>
<collect-formula><gate name="g"/></collect-formula>
<sequence name="S"/></path><path state="down"><if><test-functional-event name="F" state="down"/><block/></if>
<collect-expression><float value="0.5"/></collect-expression><sequence name="S"/></path></fork>
</initial-state></define-event-tree>"""
PLANT = document(
    INSTRUCTIONS,
    tag("define-fault-tree", gate("g", ("or", "a", "h", ("xor", "b", "c"))), name="FT"),
    group("MGL", "ab", ("Weibull", 10, 2, 1, "t"), [0.1]),
    events(c=("switch", ("case", ("lt", "t", 1), "p"), ("periodic-test", 0.1, 1, 4, 0, "t"))),
    parameter("p", 0.25),
)
SEEDS = {
    **{
        name: ((INSTANCES / name).read_text("utf-8"), {}) for name in ("tank-fire.xml", "flight-computer.dft")
    },
    "plant.xml": (re.sub(r"<([\w-]+)([^<>/]*)></\1>", r"<\1\2/>", PLANT), {}),
    "m.toml": ((INSTANCES / "shared-room.toml").read_text("utf-8"), {}),
    "links.csv": ('Title\nsource,target,p,directed,component\na,b,0.9,yes,\nb,"c d","0,5",no,x\n', NETWORK),
    "bare.csv": ("a b\nb c\nc a\n", NETWORK),
    "cuts.csv": ("id;probability;cut set\n1;0,02;a*b\n2;0,1;a\n", {}),
    "long.csv": ("cut,event\n1,a\n1,b\n", {}),
    "gates.csv": ('gate,type,k,inputs,q\ntop,vote,2,"a,b,g",\ng,1/2,,a c,\nc,basic,,,0.5\n', {}),
    "rates.csv": ("from;to;MTBF (years);MTTR\na;b;2;4 h\nb;c;0,5;1 day\n", NETWORK),
    "nodes.csv": ("Site,Label,Availability,FIT\na,Hub,99.9,\nb,,,500\n", NETWORK),
    "m.mtx": ("%%MatrixMarket matrix coordinate real general\n% x\n3 3 2\n1 2 0.5\n2 3 1\n", NETWORK),
    "laws.dft": ("toplevel T; T or a b c; a rate=2 shape=3; b mean=0 stddev=1; c lambda=1 phases=2;", {}),
    **{n: ((INSTANCES / n).read_text("utf-8"), {}) for n in ("feedwater-cuts.csv", "water-supply.graphml")},
    "m.gml": (
        'graph [ directed 1 node [ id 1 label "a" p 0.9 ] node [ id 2 ] edge [ source 1 target 2 '
        'life [ law "exponential" rate 1 ] ] ]',
        NETWORK,
    ),
    "m.graphml": (
        '<graphml><key id="k" for="edge" attr.name="q"><default>0.1</default></key><graph><node id="a"/>'
        '<node id="b"/><edge source="a" target="b"><data key="k">0.5</data></edge></graph></graphml>',
        NETWORK,
    ),
}
DATA = [
    *(
        tomllib.loads((INSTANCES / f"{name}.toml").read_text("utf-8"))
        for name in ("bridge", "server-room", "shared-room", "kopocinski-identical")
    ),
    {
        "time": [1, 2],
        "crews": 1,
        "components": {name: {"life": {"law": "weibull", "shape": 2, "scale": 9}} for name in "abc"},
        "common_cause": {"g": {"model": "MGL", "members": ["a", "b"], "factors": [0.1]}},
        "system": {
            "kind": "network",
            "edges": [[1, 2, "a"]],
            "arcs": [[2, 3, "b"]],
            "nodes": {"2": "c"},
            "terminals": [1, 3],
        },
    },
    {
        "directed": False,
        "graph": {"terminals": [1, 2]},
        "nodes": [{"id": 1, "p": [0.5, 0.6]}, {"id": 2, "label": "b"}],
        "links": [{"source": 1, "target": 2, "q": 0.1, "component": "c", "directed": True}],
    },
]


def survives(read, *files, **options):
    """True for a model, whose components must then give probabilities or a ModelError in turn."""
    try:
        model = read(*files, **options)
    except ModelError as error:
        assert str(error).isprintable() and any(name in str(error) for name in files[::2])
        return False
    assert all(warning.isprintable() for warning in model.warnings)
    assert len(set(model.names)) == len(model.names) == len(model.components)
    for component in model.components:
        with suppress(ModelError):
            found = component.down(5.0)
            assert 0 <= found.q_lo <= found.q_hi <= 1 and 0 <= found.p_lo <= found.p_hi <= 1
    return True


def damaged(text, rng):
    tokens = TOKEN.findall(text)
    if text[0] == "<" and rng.random() < 0.5:
        tokens = re.findall(r'"[^"\n]*"|[^"]+', text)
    for _ in range(rng.randint(1, 3)):
        at = rng.randrange(len(tokens))
        kin = [token for token in tokens if token[:1] == tokens[at][:1]]  # a swap that keeps the syntax
        tokens[at] = rng.choice([rng.choice(ODD), rng.choice(kin), rng.choice(kin), tokens[at] * 2, ""])
    data = "".join(tokens).encode()
    at = rng.randrange(len(data) + 1)
    return rng.choice([data] * 8 + [data[:at], data[:at] + rng.randbytes(2) + data[at:]])


@pytest.mark.parametrize("name", SEEDS)
def test_damaged_text(read, name):
    text, options = SEEDS[name]
    rng, listed = random.Random(name), name in ("cuts.csv", "long.csv", "gates.csv", "nodes.csv")
    second = "from,to\na,b\n" if name == "nodes.csv" else TABLE
    assert survives(read, name, text, *["events.csv", second] * listed, **options)
    outcomes = set()
    for _ in range(ROUNDS):
        table = ["events.csv", rng.choice([second, damaged(second, rng)])] * listed
        outcomes.add(survives(read, name, damaged(text, rng), *table, **options))
    assert outcomes == {True, False}


@pytest.mark.parametrize("index", range(len(DATA)))
def test_damaged_data(read, index):
    rng = random.Random(index)
    assert survives(read, "m.json", json.dumps(DATA[index]))
    for _ in range(ROUNDS):
        data, slots = json.loads(json.dumps(DATA[index])), []
        holders = [data]
        for holder in holders:
            for key in holder if isinstance(holder, dict) else range(len(holder)):
                slots.append((holder, key))
                holders += [holder[key]] * isinstance(holder[key], dict | list)
        (holder, key), (other, other_key) = rng.sample(slots, 2)
        odd = rng.choice(
            [None, True, -1, 0, 2, 10**200, 1e308, float("nan"), "", "\x1b", "\ud800", [], {}, [[]]]
        )
        holder[key] = rng.choice([odd, json.loads(json.dumps(other[other_key]))])
        if rng.random() < 0.2:
            del holder[key]
        survives(read, "m.json", json.dumps(data))


def test_random_expressions(read):
    rng = random.Random(0)

    def expression(depth):
        if not depth:
            return rng.choice(["t", 0, 1, 2, -1, 0.5, 0.1, 1e-300, 1e300, 5e-324, 700, ("sqrt", 2), ("pi",)])
        name = rng.choice([name for name in OPERATORS if name != "histogram"])
        count = rng.choice([n for n in (0, 1, 2, 3, 4, 5, 11) if n in OPERATORS[name].arities])
        return (name, *(expression(rng.randrange(depth)) for _ in range(count)))

    outcomes = {
        survives(read, "m.xml", document(gate("g", "x"), events(x=expression(3)))) for _ in range(ROUNDS)
    }
    assert outcomes == {True, False}
