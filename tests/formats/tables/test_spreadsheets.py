"""Tables of gates, nodes and rates, as text and as workbooks."""

import csv
import datetime
import io
import math
import random
import zipfile

import openpyxl
import pytest

import optbound
from optbound.formats.common import limits
from tests.formats.exact import close

EVENTS = "event,q,description\npump a,0.1,First pump\nb,0.2,\nc,0.3,\n"
GATES = 'gate,type,inputs\ntop,OR,"both,c"\nboth,AND,"pump a,b"\n'
LINKS = "source,target,p\ns,u,0.9\nu,t,0.8\n"
TOP = 1 - 0.98 * 0.7


def workbook(change=lambda book: None, **sheets):
    """The bytes of a workbook whose sheets hold these CSV texts, with numbers as numbers."""
    book = openpyxl.Workbook()
    for title, text in sheets.items():
        sheet = book.create_sheet(title)
        for row in csv.reader(io.StringIO(text)):
            sheet.append([float(cell) if cell.replace(".", "").isdigit() else cell or None for cell in row])
    change(book)
    book.save(file := io.BytesIO())
    return file.getvalue()


def rezipped(data, change):
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(file := io.BytesIO(), "w", 8) as new:
        for name in old.namelist():
            new.writestr(name, change(name, old.read(name)))
    return file.getvalue()


@pytest.mark.parametrize(
    "gates",
    [
        GATES,
        "Gate;Type;Inputs;Description\ntop;or;both c;No flow\nboth;And gate;pump a, b;\n",
        "Cooling\n\nName,Gate type,Inputs\ntop,OR,both,c\nboth,AND,pump a,b\n",
        "gate,type,input 1,input 2,note\ntop,1/2,both,c,x\nboth,2 of 2,pump a,b,\n",
        "gate,type,input\ntop,OR,both\n,,c\nboth,AND,pump a\nboth,AND,b\n",
        "name,gate,k,children\ntop,vote,1,both|c\nboth,at least 2,,pump a|b\n",
        'gate,type,inputs\ntop,NAND,"x,y"\nx,NOT,c\ny,NAND,"pump a,b"\n',
    ],
)
def test_tables_of_gates_are_read_in_their_usual_layouts(read, gates):
    for model in (read("g.csv", gates, "e.csv", EVENTS), read("e.csv", EVENTS, "g.csv", gates)):
        assert close(model, TOP) and not model.warnings and model.labels["pump a"] == "First pump"


def test_one_table_may_hold_gates_and_events(read):
    text = "name,type,inputs,q\ntop,2oo3,a b c,\na,basic,,0.1\nb,,,0.1\nc,BE,,0.1\n"
    assert close(read("m.csv", text), 0.028)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("x,1oo2,b c", "write 2/2 for the first, or 1/2 for the second"),
        ("x,2/3,b c", "cannot have 2 inputs"),
        ("x,vote,b c", "needs its number"),
        ("x,PAND,b c", "not a type of gate"),
        ("x,02-Mar,b c", "made a date of it"),
        ("x,,b c", "needs a type"),
        ("x,OR,b cc", "'cc' is not defined"),
        ("x,OR,", "has no inputs"),
        ("top,OR,b", "defined twice"),
        ("both,OR,c", "defined twice"),
    ],
)
def test_doubtful_gates_are_refused_by_line(refused, row, message):
    text = refused("g.csv", GATES + row, "e.csv", EVENTS)
    assert "g.csv: line 4" in text and message in text


def test_a_table_of_gates_notes_what_it_leaves_unused(read):
    assert (
        "no gate uses the events 'c'" in read("g.csv", GATES.replace(",c", ""), "e.csv", EVENTS).warnings[0]
    )
    assert "'top', 'both'" in read("g.csv", GATES.replace("both,c", "c"), "e.csv", EVENTS).warnings[0]


@pytest.mark.parametrize(
    ("heading", "value"),
    [
        ("Failure rate (1/h)", "1e-5"),
        ("failure_rate_per_hour", "0.00001"),
        ("λ [h⁻¹]", "1e-5"),
        ("Failure rate (λ)", "1e-5"),
        ("Failure rate (per year)", "0.0876"),
        ("failures/yr", "0.0876"),
        ("Failure rate (FIT)", "10000"),
        ("FIT", "10000"),
        ("Lambda (per 10^6 h)", "10"),
        ("Failure rate per million hours", "10"),
        ("MTBF", "100000"),
        ("MTTF in hours", "1e5"),
        ("MTBF (minutes)", "6e6"),
        ("MTBF", "6e6 min"),
        ("MTBF", '"100,000.0"'),
        ("MTBF", "6 000 000 min"),
        ("MTBF\n,[min]", "6e6"),
    ],
)
def test_rates_and_times_are_turned_into_hours(read, heading, value):
    model = read("sets.txt", "a", "e.csv", f"event,{heading}\na,{value}\n")
    assert close(model, -math.expm1(-0.01), time=1000) and not model.long_run


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("event,failure rate (per km)\na,1", "the unit 'perkm' is not known"),
        ("event,MTBF (years),MTTR\na,1,8", "'MTBF (years)' has a unit but 'MTTR' has none"),
        ("event,MTBF,failure rate\na,100,0.5", "contradict"),
        ("event,MTBF\na,0", "from 1e-100"),
        ("event,MTBF\na,1,000", "3 cells"),
        ("event;MTBF\na;1,000", "thousands separator"),
    ],
)
def test_doubtful_rates_are_refused(refused, table, message):
    assert message in refused("sets.txt", "a", "e.csv", table)


def test_a_point_that_may_mark_thousands_is_noted(read):
    def warnings(first, second):
        return read("m.csv", f"from;to;MTBF\ns;u;{first}\nu;t;{second}\n", terminals="s,t").warnings

    assert "'8.760'" in warnings("8.760", "500")[0] and warnings("8.760", "12.000,5")
    assert not warnings("8.760", "12.5") and not warnings("8760", "0.125")


def test_mtbf_and_mttr_give_the_long_run_unless_a_time_is_given(read):
    model = read("m.csv", "from,to,MTBF (years),MTTR (days)\ns,t,1,5\n", terminals="s,t")
    for times, expected in ((None, 5 / 370), (8760, -math.expm1(-1))):
        found = optbound.solve(model, times=times).to_dict()["results"][0]["unreliability"]
        assert found["lower"] == pytest.approx(expected, rel=1e-5) == found["upper"]


def test_a_probability_prevails_over_rates_and_says_so_if_they_differ(read):
    text = "from,to,p,mtbf,mttr\ns,t,0.99,{},10\n"
    agreeing, differing = (read("m.csv", text.format(mtbf), terminals="s,t") for mtbf in (990, 50))
    assert close(agreeing, 0.01) and not agreeing.warnings
    assert close(differing, 0.01) and "'mtbf', 'mttr' are ignored" in differing.warnings[0]


@pytest.mark.parametrize(
    ("links", "table"),
    [
        (LINKS, "node,p\nu,0.5\n"),
        (LINKS, "Id,Label,Node availability,lat\ns,Start,,59.9\nu,Hub,50%,60.3\n"),
        (LINKS + "Total,,1.7\n", "node,p\n,%\nu,50\nTotal,50\n"),
        (LINKS, "Site;Unavailability\nu;0,5\n"),
        ("source,target,q,component\ns,u,0.28,\nu,t,,duct\n", "component,q\nduct,0.5\n"),
    ],
)
def test_a_second_table_gives_nodes_or_shared_components(read, links, table):
    model = read("links.csv", links, "more.csv", table, terminals="s,t")
    assert close(model, 1 - 0.72 * 0.5) and not model.warnings


def test_a_link_is_not_taken_for_a_row_of_units(read):
    assert close(read("m.csv", "id,note,from,to\n,,s,u\n,,u,t\n", terminals="s,t", p=0.9), 0.19)


def test_a_sheet_of_data_is_read_whatever_its_name(read):
    assert close(read("m.xlsx", workbook(Links=LINKS, Info="node,p\nu,0.5\n"), terminals="s,t"), 0.64)


def test_a_node_whose_value_is_unknown_is_noted(read):
    model = read("links.csv", LINKS, "nodes.csv", "node,p\ns,\nu,n/a\n", terminals="s,t")
    assert model.warnings == ("nodes whose probability is blank are taken never to fail: 'u'",)


def test_doubtful_tables_of_nodes_are_refused(refused):
    def message(table):
        return refused("links.csv", LINKS, "more.csv", table, terminals="s,t")

    assert "line 2: no link touches the node 'U'; did you mean 'u'" in message("node,p\nU,0.5\n")
    assert "line 3: the node 'u' is given twice" in message("node,p\nu,0.5\nu,0.6\n")
    assert "rename it to p or q" in message("node,probability\nu,0.5\n")
    assert "each is a system of its own" in message(LINKS.replace("0.9", "0.7"))


def test_the_sheets_of_a_workbook_make_one_model(read):
    tree = read("m.xlsx", workbook(Notes="Checked in May", Tree="Cooling\n\n" + GATES, Events=EVENTS))
    cuts = read("m.xlsx", workbook(Events=EVENTS, Cuts="pump a,b\nc\n"), complete=True)
    beside = read("m.xlsx", workbook(Events=EVENTS), "g.csv", GATES)
    assert all(close(model, TOP) and not model.warnings for model in (tree, cuts, beside))
    numbered = workbook(Links="source,target,p\n1,2,0.9\n", Nodes="node,q\n2,0.5\n", Costs="year,sum\n1,2\n")
    network = read("m.xlsx", numbered, terminals="1,2")
    assert close(network, 0.55) and "the sheet 'Costs' is skipped" in network.warnings[0]


def test_the_digest_of_a_workbook_covers_its_cells_only(read):
    def bold(book):
        book["Links"]["A1"].font = openpyxl.styles.Font(bold=True)

    books = workbook(Links=LINKS), workbook(bold, Links=LINKS), workbook(Links=LINKS.replace("0.8", "0.7"))
    plain, styled, other = (read("m.xlsx", book, terminals="s,t").digest for book in books)
    assert plain == styled != other


def test_cells_mean_what_they_show(read):
    def styled(book):
        book["Links"]["C2"].number_format = "0.0%"
        book["Links"].merge_cells("C2:C3")

    text = "source,target,Availability (%)\ns,u,0.9\nu,t,\n"
    assert close(read("m.xlsx", workbook(styled, Links=text), terminals="s,t", p=0.5), 0.19)


@pytest.mark.parametrize(
    ("value", "message"),
    [
        ("=1-0.2", "the formula in C3 has not been worked out"),
        ("#DIV/0!", "sheet 'Links': line 3: '#DIV/0!' is not a number"),
        (datetime.date(2024, 8, 1), "line 3: '2024-08-01 00:00:00' is not a number"),
    ],
)
def test_cells_without_a_number_are_refused(refused, value, message):
    book = workbook(lambda book: book["Links"].cell(3, 3, value), Links=LINKS)
    assert message in refused("m.xlsx", book, terminals="s,t", p=0.5)


def test_a_formula_gives_its_saved_value_unless_that_is_a_placeholder(read, refused):
    book = workbook(lambda book: book["Links"].cell(3, 3, "=1-0.2"), Links=LINKS)

    def saved(value):
        return rezipped(book, lambda _, data: data.replace(b"<v />", b"<v></v>").replace(b"<v></v>", value))

    assert close(read("m.xlsx", saved(b"<v>0.8</v>"), terminals="s,t"), 0.28)
    assert "has not been worked out" in refused("m.xlsx", saved(b"<v>0</v>"), terminals="s,t")


def test_workbooks_have_limits(refused, monkeypatch):
    book = workbook(Links=LINKS)
    declared = rezipped(book, lambda _, data: b'<!DOCTYPE x [<!ENTITY e "e">]>' + data)
    assert "entities" in refused("m.xlsx", declared)
    monkeypatch.setattr(limits, "CELLS", 1000)
    far_down = rezipped(book, lambda _, data: data.replace(b'<row r="3"', b'<row r="999999999"'))
    assert "1,000 cells at most" in refused("m.xlsx", far_down)
    monkeypatch.setattr(limits, "FILE_BYTES", 2**20)
    assert "1 MB at most, unpacked" in refused("m.xlsx", rezipped(book, lambda _, data: data + b" " * 2**20))


def test_damaged_workbooks_give_a_model_or_a_refusal(read):
    from tests.formats.test_fuzz import ROUNDS, damaged, survives

    rng, outcomes = random.Random(0), set()
    book = workbook(lambda book: book["Tree"].merge_cells("D1:D3"), Tree=GATES, Events=EVENTS)
    for _ in range(ROUNDS // 2):
        part = rng.choice(["sheet2.xml", "sheet3.xml", "sharedStrings.xml", "workbook.xml", "styles.xml"])
        data = rezipped(book, lambda n, d, part=part: damaged(d.decode(), rng) if n.endswith(part) else d)
        outcomes.add(survives(read, "m.xlsx", rng.choice([data] * 5 + [data[: rng.randrange(len(data))]])))
    assert outcomes == {True, False}
