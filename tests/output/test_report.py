import re
from html.parser import HTMLParser

import networkx
import pytest

import optbound
from optbound.api import extras


class Page(HTMLParser):
    """The text under each heading."""

    def __init__(self, html):
        super().__init__()
        self.html, self.sections, self._heading, self._tag = html, {"": ""}, "", None
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self._tag = tag

    def handle_endtag(self, tag):
        self._tag = None

    def handle_data(self, data):
        if self._tag == "h2":
            self._heading, self.sections[data] = data, ""
        elif self._tag != "style":
            self.sections[self._heading] += data + "\n"

    def green(self, name):
        """It falls as the shade deepens."""
        return int(re.search(f'<title>{name}</title><rect[^>]*fill="#..(..)', self.html)[1], 16)


@pytest.fixture
def report(tmp_path):
    def make(model, **keywords):
        optbound.solve(model, time_limit=60, **keywords).report(tmp_path / "r.html", time_limit=60)
        return Page((tmp_path / "r.html").read_text("utf-8"))

    return make


def test_a_tree_leads_with_the_answer_and_ends_with_the_methods(report, instances):
    page = report(optbound.load(instances / "cooling-plant.toml"))
    assert "39 events" in page.sections[""] and "2.21165982943e-5" in page.sections[""]
    order = ["The system", "What matters most", "Dominant cuts", "Input data", "Methods and choices"]
    assert list(page.sections)[1:-1] == order
    assert "13.6%" in page.sections["Dominant cuts"] and "large_modules" not in page.html
    assert page.green(r"turbine[^<]*") < page.green(r"governor[^<]*")


def test_a_plant_is_not_detailed_by_its_success(report, instances):
    page = report(optbound.load(instances / "tank-fire.xml"))
    assert "Fire/Damage" in page.sections[""] and "PutOut" not in page.sections[""]
    assert "Sequences by frequency" in page.sections["All results"] and "over mission time" in page.html
    page = report(optbound.load(instances / "tank-fire.xml"), totals="Fire/[DT]*")
    assert "80.0%" in page.sections[""] and "Total of Fire/[DT]*" in page.sections["What matters most"]


def test_the_time_for_cuts_goes_to_the_detailed_sequence_alone(report, instances, monkeypatch):
    listed, cut_sets = [], extras.cut_sets

    def watched(*arguments):
        listed.append(cut_sets(*arguments))
        return listed[-1]

    monkeypatch.setattr(extras, "cut_sets", watched)
    page = report(optbound.load(instances / "tank-fire.xml"), totals="Fire/[DT]*")
    assert [len(found.results) for found in listed] == [1] and "Fire/Damage" in page.sections["Dominant cuts"]


def test_a_large_tree_is_drawn_along_its_weakest_branch(report):
    components = {f"c{i}": {"q": 0.1 if i == 777 else 1e-6} for i in range(1000)}
    gates = {f"g{j}": {"or": [f"c{i}" for i in range(20 * j, 20 * j + 20)]} for j in range(50)}
    system = {"kind": "fault-tree", "gates": gates | {"all": {"or": list(gates)}}}
    drawn = (
        report(optbound.build({"components": components, "system": system})).sections["The system"].split()
    )
    assert {"g38", "c777", "more"} <= set(drawn) and len(drawn) < 250


def test_a_large_network_is_drawn_around_its_weakest_link(report):
    graph = networkx.path_graph(400)
    graph.edges[250, 251]["p"] = 0.5
    drawing = report(optbound.from_networkx(graph, terminals="all", p=0.9999)).sections["The system"]
    assert "60 of 400 nodes" in drawing and {"250", "251"} <= set(drawing.split())


def test_a_tested_system_shows_its_teeth_and_its_mean(report, instances):
    page = report(optbound.load(instances / "shutdown-valves.toml"), measure="availability")
    assert "mean unavailability" in page.sections["Over time"] and "SIL 2" in page.sections["Over time"]
    assert "tested every 4380" in page.sections["Input data"]


def test_what_does_not_apply_is_left_out_or_explained(report, instances):
    page = report(optbound.load(instances / "multistate-plant.toml"))
    assert "pump1" in page.sections["The system"] and "half: 0.12" in page.sections["Input data"]
    assert "Dominant cuts" not in page.sections
    page = report(optbound.load(instances / "bridge.toml"), assume="associated", methods="max-min")
    assert "needs independent components" in page.sections["What matters most"]
