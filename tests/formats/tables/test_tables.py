import pytest

from tests.formats.exact import close

CLEAN = "source,target,p\nZürich,007,0.9\n007,1e3,0.85\nZürich,NA,0.999\nNA,1e3,0.5\n"
ROWS = CLEAN.partition("\n")[2]
SAVED = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "UTF-16 unmarked": CLEAN.encode("utf-16-be"),
    "code page": CLEAN.encode("cp1252"),
    "two encodings": CLEAN.encode().replace("ü".encode(), b"\xfc", 1),
    "split accent": CLEAN.replace("ü", "u\u0308", 1),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": CLEAN.replace(",", "   "),
    "padding": CLEAN.replace(",", " , "),
    "decimal commas": "sep=;\n" + CLEAN.replace(",", ";").replace(".", ","),
    "quoted decimal commas": CLEAN.replace("0.85", '"0,85"'),
    "percentages": CLEAN.replace("0.999", "99.9%").replace("0.85", "85 %"),
    "percent heading": "source,target,Availability (%)\nZürich,007,90\n007,1e3,85\nZürich,NA,99.9\nNA,1e3,50",
    "from and to": " FROM ,To,Reliability\n" + ROWS,
    "title": "Links of the backbone, 2024\n\n" + CLEAN,
    "blank rows and comments": CLEAN.replace("\n", "\n,,\n# checked\n\n"),
    "extra columns": "".join(f"x,{line},km\n" for line in CLEAN.splitlines()),
    "repeated header": CLEAN.replace("NA,1e3", "source,target,p\nNA,1e3"),
}
TABLE = "event,q\npump a,0.1\nb,0.2\n007,0.3\n"


def described(model):
    return model.system.nodes, model.system.links, model.system.terminals, model.components


@pytest.mark.parametrize("how", SAVED)
def test_an_edge_list_reads_the_same_however_it_was_saved(read, how):
    clean = read("clean.csv", CLEAN, terminals="Zürich,1e3")
    assert clean.system.nodes == ("Zürich", "007", "1e3", "NA")
    assert close(clean, (1 - 0.9 * 0.85) * (1 - 0.999 * 0.5))
    assert described(read("saved.csv", SAVED[how], terminals=["Zürich", "1e3"])) == described(clean)


@pytest.mark.parametrize(
    ("text", "terminals"),
    [
        ("s,a\na,t\n", "s,t"),
        ("Links\ns a\na t\n", "s,t"),
        ("u,v\nv,w\n", "u,w"),
        ("source,target\nsource,a\na,target\n", "source,target"),
        ("source,a\nsource,target\ntarget,b\n", "source,b"),
    ],
)
def test_a_header_is_told_from_links(read, text, terminals):
    assert close(read("links.txt", text, terminals=terminals, p=0.9), 0.19)


def test_repeated_links_are_parallel_with_a_note_unless_they_share_a_component(read):
    model = read("m.csv", "source,target,q\ns,t,0.1\nt,s,\n", terminals="all", p=0.5)
    assert close(model, 0.05) and "parallel" in model.warnings[0] and len(set(model.names)) == 2
    model = read("m.csv", "source,target,q,component\ns,t,,duct\nt,s,0.1,duct\n", terminals="all")
    assert close(model, 0.1) and not model.warnings


def test_direction_comes_from_the_option_or_a_column(read):
    text = "source,target,directed\na,b,\nc,b,no\n"
    assert close(read("m.csv", text, terminals="c,a", p=0.9), 0.19)
    assert close(read("m.csv", text, terminals="c,all", p=0.9, directed=True), 1)
    assert close(read("m.csv", text, terminals="all", p=0.9, directed=True), 0.19)


@pytest.mark.parametrize(
    ("text", "terminals", "message"),
    [
        (CLEAN, "Zurich,NA", "the terminal 'Zurich' is not a node; did you mean 'Zürich'"),
        (CLEAN, "NA", "the only terminal"),
        (CLEAN, None, "--terminals"),
        (CLEAN.replace("0.85", ""), "all", "line 3: the link from '007' to '1e3' has no probability"),
        (CLEAN.replace("0.85", "85"), "all", "line 3: a probability must be from 0 to 1"),
        (CLEAN.replace("0.85", "0,85"), "all", "line 3: there are 4 cells"),
        (CLEAN.replace("0.85", '"0.85'), "all", "check the quotes"),
        ("source,target,p,note\na,b,0,9,\nb,c,1,\n", "all", "line 2: 0,9 may be one number or two cells"),
        (CLEAN + "#NA,007,0.5\n", "all", "line 6: '#NA' may be a name or start a comment"),
        *((CLEAN.replace(",p", f",q ({u})"), "all", "another scale") for u in ("ppm", "x 1e-6", "per h")),
        *((CLEAN.replace(",p", f",{h}"), "all", "up or down") for h in ("p (link is down)", "q (up)")),
        (ROWS, "all", "line 1: '0.9' may be p, q or a length"),
        ("source,target,probability\n" + ROWS, "all", "rename it to p or q"),
        ("here,there\na,b\nb,c\n", "all", "may be a header or a link"),
        ("source,target,p,q\na,b,0.9,0.2\n", "all", "must sum to 1"),
    ],
)
def test_ambiguous_edge_lists_are_refused(refused, text, terminals, message):
    assert message in refused("m.csv", text, terminals=terminals)


@pytest.mark.parametrize(
    "text",
    [
        "pump a,b\n007\n",
        "{pump a, b}\n{007}\n{007, b}\n",
        "pump a * b\n007\n",
        "Top event T\nNo.;Probability;Cut set\n1;0,02;pump a*b\n2;0,3;007\n",
        "#,Prob,Events\n1,2e-2,pump a,b\n2,0.3,007\n",
        "cut,event 1,event 2,order\n1,pump a,b,2\n2,007,,1\n",
        "cut,event\nx,pump a\n,b\ny,007\n",
        "Cut set,Event,Event\n1,pump a,b\n2,007,\n",
        "No.,Probability,%,Event,Event\n1,0.3,90,007,\n2,0.02,10,pump a,b\n",
        "Cut sets of the cooling system\n\npump a,b\n007\n",
        "#,Cutset Prob,Event Prob,Event,Description\n1,0.02,0.1,pump a,x\n,,0.2,b,y\n2,0.3,0.3,007,z\n",
        "#,Prob/Freq,Cut Set,Note\nTotal,0.314\n1,0.02,,\n,0.1,pump a,x\n,0.2,b,y\n2,0.3,,\n,0.3,007,z\n",
        "Path sets\npump a,007\nb 007\n",
    ],
)
def test_lists_of_sets_are_read_in_their_usual_layouts(read, text):
    model = read("sets.txt", text, "events.csv", TABLE)
    assert close(model, 1 - 0.98 * 0.7) and len(model.system.cuts or model.system.paths) == 2
    assert "taken as complete" in model.warnings[0]


@pytest.mark.parametrize(
    "table",
    [
        "Name;Description;Probability\nb;valve;20%",
        "b 0.2",
        "component,p\nb,0.8",
        "id\tvalue\nb\t2E-1",
        "event,mean (%)\nb,20",
        "event,P(fail)\nb,0.2",
    ],
)
def test_tables_of_probabilities_are_read_in_their_usual_layouts(read, table):
    assert close(read("events.csv", table, "sets.txt", "b"), 0.2)


def test_the_user_can_say_what_a_list_leaves_out(read):
    for options, rest in (({"complete": True}, 0), ({"complete": False}, 1), ({"dropped": 1e-9}, 1e-9)):
        model = read("sets.txt", "b", "events.csv", TABLE, **options)
        assert model.system.unlisted == rest and not model.warnings


@pytest.mark.parametrize(
    ("text", "table", "message"),
    [
        ("b\nb bb\n", TABLE, "sets.csv: line 2: the table gives no probability for 'bb'"),
        *((line, TABLE, "several sets") for line in ("{b},{007}", "{b} {007}", "b*007,b", "b&007|b")),
        ("b /007\n", TABLE, "negated"),
        ("1,0.2,b\n", TABLE, "a rank or a probability"),
        ("no,cut set\n1,b\n,007\n", TABLE, "may be a new set or the rest of the last"),
        ("cut,first,second\n1,2,1\n", "event,q\n1,0.1\n2,0.2", "the column 'first' holds names of events"),
        ("cut,event\n1,b\n2,007\n1,pump a\n", TABLE, "line 4: '1' may be a new set or the rest of that in"),
        ("cut,event,second\n1,b,007\n", TABLE, "the column 'second' holds names of events"),
        ("#,cut prob,event\n1,0.06,b\n2,0.06,007\n", TABLE, "no column says which set"),
        ("# minimal paths\nb 007\n", TABLE, "speaks of paths"),
        ("b\n", "event,q,note\nb,0,2,", "may be one number or two cells"),
        ("b\n", "event,p\nb,0.2", "name the column q"),
        ("b\n", TABLE + "b,0.5", "line 5: 'b' was given another probability"),
    ],
)
def test_ambiguous_lists_are_refused(refused, text, table, message):
    assert message in refused("sets.csv", text, "events.csv", table)


def test_a_list_named_for_paths_must_say_what_it_holds(read, refused):
    assert "speaks of paths" in refused("min_paths.txt", "b 007", "events.csv", TABLE)
    assert close(read("min_paths.txt", "paths\nb 007", "events.csv", TABLE), 1 - 0.8 * 0.7)


@pytest.mark.parametrize(
    ("heading", "expected"),
    [
        *(
            (heading, 0.1)
            for heading in ("P(fail)", "p [down]", "Probability (failure)", "p_down", "q (2024)")
        ),
        *((heading, 0.9) for heading in ("P(up)", "Pr(success)", "Reliability [-]", "p (0-1)")),
    ],
)
def test_brackets_in_a_heading_may_say_which_probability_it_is(read, heading, expected):
    assert close(read("m.csv", f"source,target,{heading}\ns,t,0.1\n", terminals="s,t"), expected)


def test_a_column_about_direction_is_read_or_noted(read):
    assert close(read("m.csv", "from,to,p,one way\ns,t,0.9,yes\n", terminals="t,s"), 1)
    assert "is ignored" in read("m.csv", "from,to,p,bidirectional\ns,t,0.9,no\n", terminals="t,s").warnings[0]


@pytest.mark.parametrize("terminals", ["Paris, TX,Paris", '"Paris, TX", Paris', ["Paris", "TX", "Paris"]])
def test_a_terminal_may_hold_a_comma(read, terminals):
    assert close(read("m.csv", 'source,target,q\nParis,"Paris, TX",0.1\n', terminals=terminals), 0.1)
