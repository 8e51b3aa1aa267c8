"""SAPHIRE's and CAFTA's exports."""

import json
import math
import random
import shutil
from decimal import Decimal, localcontext
from fractions import Fraction
from itertools import product

import pytest

import optbound
from optbound.formats.common import limits
from optbound.model.targets import select_targets
from tests.formats.exact import close, unreliability
from tests.formats.test_fuzz import ROUNDS, damaged, survives

SUCCESS, PHASE = 1 << 31, 1 << 18


def event_row(name, kind="1", q=0, rate=0, tau=0, mission=0, initiator="", flag="", stored=0):
    numbers = f"{q}, {rate}, {tau}, {mission}"
    return f"{name}, {kind}, , , 0, {numbers}, {initiator}, {flag}, 0, {stored}, , RANDOM, CD\n"


class RandomPlant:
    """Gates are (least, [(name, negated)]), and sequences list (gate, success). "H" is a true house event."""

    def __init__(self, rng):
        self.events = {f"E{i}": rng.choice([0.5, 0.1, 0.25, 1e-5, 0.9]) for i in range(rng.randint(2, 5))}
        self.gates = {}
        for index in range(rng.randint(2, 6)):
            names = [*self.events, *self.gates, "H"]
            inputs = [(name, rng.random() < 0.2) for name in rng.sample(names, rng.randint(1, 3))]
            self.gates[f"G{index}"] = rng.randint(1, len(inputs)), inputs
        self.sequences = [
            [(top, rng.random() < 0.5) for top in rng.sample(list(self.gates), rng.randint(1, 2))]
            for _ in range(3)
        ]

    def probability(self, systems):
        total = Fraction(0)
        for state in product((False, True), repeat=len(self.events)):
            values = dict(zip(self.events, state, strict=True)) | {"H": True}
            for name, (least, inputs) in self.gates.items():
                values[name] = sum(values[below] != negated for below, negated in inputs) >= least
            if all(values[top] != success for top, success in systems):
                total += math.prod(
                    Fraction(q) if values[e] else 1 - Fraction(q) for e, q in self.events.items()
                )
        return total

    def ftp(self):
        lines = [
            f"{name} {least} " + "\n  ".join("-" * negated + below for below, negated in inputs)
            for name, (least, inputs) in self.gates.items()
        ]
        for number, systems in enumerate(self.sequences):
            lines.append(f"I/{number} * IE " + " ".join("-" * success + top for top, success in systems))
        lines += ["ENDTREE", "IMPORT", "27 IE I", "1 H", *(f"{q} {name}" for name, q in self.events.items())]
        return "m.ftp", "\n".join(lines)

    def mard(self):
        logic = "".join(
            f"P, {name} =\n{name} {least}/{len(inputs)} "
            + f"\n{name} CONT ".join("/" * negated + below for below, negated in inputs)
            + "\n^EOS\n"
            for name, (least, inputs) in self.gates.items()
        )
        rows = [event_row(name, q=q) for name, q in (self.events | dict.fromkeys(self.gates, 1)).items()]
        rows += [event_row("H", "T"), event_row("IE", "N", 27, initiator="I")]
        sequences = "".join(
            f"P, I, {number}=\n" + "\n".join("/" * success + top for top, success in systems) + " .\n^EOS\n"
            for number, systems in enumerate(self.sequences)
        )
        return "m.FTL", logic, "m.BEI", "P =\n" + "".join(rows), "m.SQL", sequences, "m.ETA", "P=\nI, IE"

    def jsinp(self):
        """Every tree has its own copy of all gates, with ids that mean other gates in the next tree."""
        ids = {name: number for number, name in enumerate([*self.events, "H", "I", *self.gates], 1)}
        events = [{"id": str(ids[name]), "name": name, "value": q} for name, q in self.events.items()]
        events += [{"id": ids["H"], "name": "H", "value": 0.5, "calctype": "T"}]
        events += [{"id": ids["I"], "name": "I", "value": 27, "initf": "I"}]
        events += [{"id": ids[name], "name": name, "value": 1.0, "corrgate": "1"} for name in self.gates]
        trees = []
        for shift, top in enumerate(self.gates):
            own = {name: (number + shift) % len(self.gates) for number, name in enumerate(self.gates)}
            gates = []
            for name, (least, inputs) in self.gates.items():
                gates.append({"gateid": own[name], "gatetype": f"{least}/{len(inputs)}"})
                for below, negated in inputs:
                    field = "comp" * negated + ("gateinput" if below in own else "eventinput")
                    gates[-1].setdefault(field, []).append(own.get(below, ids[below]))
            trees.append(
                {"ftheader": {"ftid": ids[top], "gtid": own[top], "evid": ids[top]}, "gatelist": gates}
            )
        sequences = [
            {
                "seqid": n,
                "initid": ids["I"],
                "logiclist": [ids[t] + PHASE + SUCCESS * ok for t, ok in systems],
            }
            for n, systems in enumerate(self.sequences)
        ]
        systems = [{"id": ids[name], "name": name, "gatet": " IW"[ids[name] % 3]} for name in self.gates]
        job = {"sysgatelist": systems, "faulttreelist": trees, "sequencelist": sequences, "eventlist": events}
        return "m.json", json.dumps({"version": "1.0", "saphiresolveinput": job})


@pytest.mark.parametrize("form", ["ftp", "mard", "jsinp"])
def test_random_plants_are_read_exactly(read, form):
    rng = random.Random(form)
    for _ in range(40):
        plant = RandomPlant(rng)
        model = read(*getattr(plant, form)())
        targets = {f"I/{number}": systems for number, systems in enumerate(plant.sequences)}
        for target, systems in (targets | {name: [(name, False)] for name in plant.gates}).items():
            lower, upper = unreliability(model, target)
            assert lower <= plant.probability(systems) <= upper and upper - lower < 1e-14
        assert {model.system.frequencies[target](None).upper for target in targets} == {27}


def test_the_examples_agree_and_say_once_that_successes_are_exact(instances):
    files = {
        "plant/saphsolve/leak.JSInp": "IE-LEAK/5",
        "plant/mard/PLANT.MARD": "LEAK/5",
        "small-plant.ftp": "LEAK-5",
    }
    for file, target in files.items():
        model = optbound.load(instances / file)
        assert close(model, (1 - 0.999 * 0.9999) * (1 - 0.95 * (1 - 3 * 0.02**2 + 2 * 0.02**3)), target)
        assert len(model.warnings) == 1 and "negated exactly" in model.warnings[0]


def why(model, target):
    with pytest.raises(optbound.ModelError) as caught:
        select_targets(model.system, [target])
    return str(caught.value)


@pytest.fixture
def project(instances, tmp_path):
    """Load the example project with some text replaced in member files, or with further ones."""
    shutil.copytree(instances / "plant" / "mard", tmp_path / "p")
    index = tmp_path / "p" / "PLANT.MARD"

    def load(**edits):
        for suffix, edit in edits.items():
            member = tmp_path / "p" / "PLANT_Subs" / f"PLANT.{suffix}"
            assert isinstance(edit, str) or edit[0] in member.read_text()
            member.write_text(edit if isinstance(edit, str) else member.read_text().replace(*edit, 1))
            index.write_text(index.read_text() + f"plant_subs\\plant.{suffix.lower()}\n")
        return optbound.load(index)

    return load


def test_a_project_gives_end_states_labels_and_house_events(project):
    model = project(FTY="PLANT, RELIEF=\n| a remark\n^EOS\n", SQY="")
    assert model.system.totals["LATE-DAMAGE"] == ("LEAK/2", "LEAK/4") and not model.system.refusals
    assert model.labels["FAN"].startswith("The cooling fan") and model.labels["RELIEF"].startswith(
        "The pressure"
    )
    assert close(model.reread({"TRAIN-B-OUT": 1.0}), 1 - 0.999 * 0.99, "INJECTION")


RELIEF = ["LEAK/3", "LEAK/4", "LEAK/5"]


@pytest.mark.parametrize(
    ("edits", "touched", "cause"),
    [
        ({"SQA": f"P, LEAK, CD\n=\n4, X{', ' * 18}FLAG-A, \n"}, ["LEAK/4"], "flag set 'FLAG-A'"),
        ({"FTA": f"P, CD=\nRELIEF{', ' * 21}FLAG-B, \n"}, RELIEF, "flag set 'FLAG-B'"),
        ({"SQY": "P, LEAK, 2=\nif FAN then\nrecovery = R;\nendif\n"}, ["LEAK/2"], "recovery rules"),
        ({"FTY": "P, RELIEF=\nif A then DeleteRoot; endif\n^EOS\n"}, RELIEF, "recovery rules"),
        ({"BEI": ("OPERATOR    , 1", "OPERATOR, Q")}, RELIEF, "calculation type 'Q'"),
        ({"BEI": ("FAN ", event_row("OPERATOR", q=0.1) + "FAN ")}, RELIEF, "several rows"),
        ({"BEI": ("RELIEF   ", event_row("RELIEF", q=1, flag="X") + "OTHER")}, RELIEF, "process flag 'X'"),
        ({"FTL": ("RELIEF     OR", "RELIEVE OR")}, RELIEF, "no gate of its name"),
        ({"FTL": ("2/3", "TBL")}, RELIEF, "gate type 'TBL'"),
        ({"FTL": ("VALVES OPERATOR", "VALVES OPERATOR AIR\nAIR TRAN")}, RELIEF, "transfer 'AIR'"),
        ({"FTL": ("VALVE-3", "VALVE-4")}, RELIEF, "'VALVE-4' has no probability"),
    ],
)
def test_a_guess_is_refused_for_the_targets_that_it_touches(project, edits, touched, cause):
    model = project(**edits)
    assert [name for name in model.system.sequences if name not in model.system.roots] == touched
    assert cause in why(model, touched[0]) and cause in model.warnings[-1]
    with pytest.raises(optbound.ModelError, match="--total"):
        optbound.solve(model, totals="*")


@pytest.mark.parametrize("suffix", ["ETY", "FAY"])
def test_rules_for_all_sequences_leave_the_trees(project, suffix):
    model = project(**{suffix: "P, LEAK=\nif A then DeleteRoot; endif\n"})
    assert close(model, 1 - 0.999 * 0.9999, "INJECTION")
    with pytest.raises(optbound.ModelError, match="recovery rules"):
        optbound.solve(model)


def test_a_tree_whose_logic_was_not_exported_gets_a_warning(project):
    model = project(
        SQL=("INJECTION RELIEF .", "INJECTION RELIEF AIR ."), BEI=("FAN ", event_row("AIR", q=1) + "FAN ")
    )
    assert "no logic for 'AIR'" in model.warnings[0]


def test_the_flag_y_puts_the_event_in_the_place_of_the_tree(project):
    model = project(BEI=("RELIEF   ", event_row("RELIEF", q=0.25, flag="Y") + "OTHER"))
    assert close(model, (1 - 0.999 * 0.9999) * 0.25, "LEAK/5") and "flag Y" in model.warnings[0]


@pytest.mark.parametrize("rate", [1e-12, 3e-7, 1e-5, 0.02])
def test_calculation_types_enclose_their_formulas(read, rate):
    rows = [event_row(f"E{kind}", kind, 1, rate, 100, 24) for kind in "357"]
    model = read("m.FTL", "P, T =\nT OR E3 E5 E7", "m.BEI", "P =\n" + "".join(rows))
    with localcontext(prec=80):
        x = Decimal(rate) * 100
        exact = [
            1 - (-x / 100 * 24).exp(),
            x / (1 + x) * (1 - (-(1 + x) / 100 * 24).exp()),
            1 + ((-x).exp() - 1) / x,
        ]
    for component, q in zip(model.components, exact, strict=True):
        found = component.down(None)
        assert Decimal(found.q_lo) <= q <= Decimal(found.q_hi) and found.gap < 1e-11


def test_the_stored_probability_guards_the_formulas_and_stands_in_for_the_others(read, refused):
    def files(*row, **columns):
        return "m.FTL", "P, T =\nT OR E", "m.BEI", "P =\n" + event_row("E", *row, **columns)

    assert "but SAPHIRE has 0.5" in refused(*files("7", 1, 1e-5, 100, stored=0.5))
    assert "has not computed it" in refused(*files("C", 1))
    assert "not the one that SAPHIRE stored" in read(*files("3", 1, 1e-5, 0, 24, stored=0.5)).warnings[0]
    assert close(read(*files("3", 1, 1e-5, stored=0.25)), 0.25) and close(
        read(*files("R", 1, stored=0.25)), 0.25
    )
    assert "as it stands" in read(*files("X", 1, stored=0.25)).warnings[0]


@pytest.mark.parametrize("line", ["..\\other.BEI", "/etc/other.BEI", "C:\\models\\other.BEI", "link.BEI"])
def test_an_index_names_no_file_outside_its_folder(tmp_path, line):
    (tmp_path / "p").mkdir()
    (tmp_path / "other.BEI").write_text("P =\n")
    (tmp_path / "p" / "link.BEI").symlink_to(tmp_path / "other.BEI")
    (tmp_path / "p" / "m.MARD").write_text(line)
    with pytest.raises(optbound.ModelError, match="under the model's folder"):
        optbound.load(tmp_path / "p" / "m.MARD")


def test_limits(refused, monkeypatch):
    assert "files at most" in refused("m.MARD", "\n".join(f"{n}.BEI" for n in range(limits.INCLUDES + 1)))
    monkeypatch.setattr("optbound.formats.industry.plant._MOST_STEPS", 1000)
    initiators = [f"I{n}" for n in range(40)]
    text = f"T + {' '.join(initiators)}\nENDTREE\nIMPORT\n" + "".join(f"1 {name} I\n" for name in initiators)
    assert "unfold the tree" in refused("m.ftp", text)


def test_a_deep_tree_needs_no_recursion(read):
    gates = "".join(f"G{n} {'+*'[n % 2]} G{n + 1} A\n" for n in range(5000))
    assert close(read("m.ftp", f"{gates}G5000 + A\nENDTREE\nIMPORT\n0.25 A"), 0.25)


TREE = "S * FIRE PUMP\nBOTH + S QUAKE\nMIXED + FIRE PUMP\nBAD + PUMP GONE\nENDTREE\n"
VALUES = "IMPORT\n2.5 FIRE I\n1D-3 quake i\n0.25 PUMP\n-1.0 GONE\n"


def test_initiators_inside_the_logic(read):
    model = read("m.ftp", TREE + VALUES)
    assert model.system.totals["BOTH"] == model.system.roots == ("FIRE/BOTH", "quake/BOTH")
    assert "with and without" in why(model, "MIXED") and "the value -1" in why(model, "BAD")
    (total,) = optbound.solve(model, targets="BOTH").to_dict()["totals"]
    assert total["frequency"]["lower"] <= Fraction(0.625) + Fraction(0.001) <= total["frequency"]["upper"]


def test_a_table_supplies_the_probabilities_that_logic_lacks(read, refused):
    table = "NAME,Prob,DESC,SYM\nFIRE,2.5,A fire,I\nPump,0.25,The pump stops,B\n"
    assert "has no probability" in refused("m.ftp", TREE)
    assert len(read("m.ftp", TREE, probabilities=False).missing) == 4
    for logic in (("m.ftp", TREE), ("m.ftl", "CAFTA,TREE=\nS AND FIRE N2\nN1 NOR PUMP\nN2 NOR N1")):
        model = read(*logic, "t.csv", table)
        assert close(model, 0.25, "S") and model.labels["Pump"] == "The pump stops"
    assert ".ftp export is safer" in model.warnings[0]
    assert "another value" in refused("m.ftp", TREE + VALUES, "t.csv", table.replace("0.25", "0.5"))


@pytest.mark.parametrize(
    ("files", "message"),
    [
        (("m.ftp", "A + B\n"), "ENDTREE is missing"),
        (("m.ftp", "A + B\nC D\nENDTREE"), "line 2: a gate is NAME"),
        (("m.ftp", "A + B\nB * A\nENDTREE"), "cycle"),
        (("m.ftp", "A + B\na + C\nENDTREE"), "defined differently"),
        (("m.ftp", "A 3 B C\nENDTREE\nIMPORT\n.1 B\n.1 C"), "at least 3 of 2"),
        (("m.ftp", "A + B\nENDTREE\nPROCESS Z"), "'Z', which is no gate"),
        (("m.ftp", "A + B\nENDTREE\nIMPORT\n0.1 B\nTRUE B"), "line 5"),
        (("m.ftp", "A + B\nENDTREE\nIMPORT\n2 B"), "is no initiator"),
        (("m.FTL", "P, A =\nA 2/3 B C"), "cannot have 2 inputs"),
        (("m.FTL", "A OR B C"), "should be a MAR-D header"),
        (("m.FTL", "P, A =\nA OR B", "m.SQL", "P, T, 1=\nA"), "full stop"),
        (("m.BEI", "P =\n"), "needs its logic"),
        (("m.JSCut", '{"saphireresults": {}}'), "give the JSInp"),
        (("a.JSInp", "{}", "b.JSInp", "[]"), "optbound batch"),
        (("m.caf", b"\x01\x02\x00\x00"), "FTREX .ftp"),
        (("m.RSA", "BE 1 2"), "RiskSpectrum"),
        (("m.SRA", b"\x01\x02\x00\x00"), "MAR-D"),
    ],
)
def test_faults_are_refused(refused, files, message):
    assert message in refused(*files)


@pytest.fixture
def job(instances, read):
    """Load the example after a change to its data."""

    def load(change):
        data = json.loads((instances / "plant" / "saphsolve" / "leak.JSInp").read_text())
        change(data["saphiresolveinput"])
        return read("m.JSInp", json.dumps(data))

    return load


def test_jsinp_trees_without_gates_and_events_that_stand_for_trees(job):
    def without_gates(data):
        del data["faulttreelist"][1]["gatelist"]
        data["eventlist"][-2]["value"] = 0.25

    def transfer(data):
        data["faulttreelist"][2]["gatelist"][0]["eventinput"] = [21, 2]

    assert close(job(without_gates), 0.25, "RELIEF")
    assert close(job(transfer), 1 - 0.999 * 0.9999, "COOLING")


def test_jsinp_refuses_other_flags_and_phases_for_their_sequences(job):
    flagged = job(lambda data: data["sysgatelist"][1].update(gatet="X"))
    assert flagged.system.roots == ("IE-LEAK/2",) and "flag 'X'" in why(flagged, "*/4")
    phased = job(lambda data: data["sequencelist"][2].update(logiclist=[1 + PHASE, 2 + 2 * PHASE]))
    assert "another phase" in why(phased, "*/5") and len(phased.system.roots) == 2
    with pytest.raises(optbound.ModelError, match="'numinputs' is 5"):
        job(lambda data: data["faulttreelist"][0]["gatelist"][0].update(numinputs=5))


@pytest.mark.parametrize("form", ["ftp", "mard", "jsinp"])
def test_damaged_files_give_a_model_or_a_refusal(read, form):
    rng, outcomes = random.Random(form), set()
    for _ in range(3 * ROUNDS):
        files = list(getattr(RandomPlant(rng), form)())
        if form == "mard":
            files += ["m.SQA", f"P, I, CD\n=\n1, CD{', ' * 20}", "m.FTY", "P, G1=\n", "m.BED", "P =\nE0, x"]
        at = rng.randrange(1, len(files), 2)
        files[at] = damaged(files[at], rng)
        outcomes.add(survives(read, *files))
    assert outcomes == {True, False}


def test_a_damaged_index_gives_a_model_or_a_refusal(project, tmp_path):
    rng, index, outcomes = random.Random(0), tmp_path / "p" / "PLANT.MARD", set()
    text = index.read_text()
    for _ in range(ROUNDS):
        index.write_bytes(damaged(text, rng))
        outcomes.add(survives(lambda *_: optbound.load(index), "PLANT"))
    assert outcomes == {True, False}


def test_public_files_are_refused_only_where_they_lack_data(shared):
    folder = shared / "data" / "industry"
    for name in ("cafta-ftp/LOOP.ftp", "saphire-mard/DEMO.FTL"):
        with pytest.raises(optbound.ModelError, match="has no probability"):
            optbound.load(folder / name)
    model = optbound.load(folder / "cafta-ftp" / "MHTGR.ftp")
    assert "-1" in why(model, "J1") and {"K1", "G207-A", "B1"} <= set(model.system.roots)
    assert len(optbound.load(folder / "saphire-mard" / "mhtgr" / "MHTGR.MARD").system.roots) == 241
