import json
import os
import signal
import subprocess
import sys
from html.parser import HTMLParser

import pytest

import optbound

HOSTILE = "<script>\x1b[2J$x^$</script>"


@pytest.fixture
def hostile(tmp_path):
    components = {HOSTILE: {"q": 0.1}, "b": {"life": {"law": "exponential", "rate": 0.01}}, "c": {"q": 0.2}}
    system = {"kind": "fault-tree", "gates": {HOSTILE + "!": {"at_least": 2, "of": list(components)}}}
    path = tmp_path / "hostile.json"
    path.write_text(json.dumps({"format": 1, "name": HOSTILE, "components": components, "system": system}))
    return path


def test_the_table_leads_with_the_answer_and_json_is_saved(cli, instances, tmp_path):
    status, table, _ = cli("solve", instances / "bridge.toml", "-o", tmp_path / "out.json")
    assert (
        status == 0
        and " ".join(table.splitlines()[3].split()) == "unreliability 0.02152 (12 digits guaranteed)"
    )
    saved = json.loads((tmp_path / "out.json").read_text())
    assert saved["format"] == 1 and f"both ends from {saved['results'][0]['chosen']['lower']}" in table
    assert saved["model"]["read"]["line"] in table.splitlines()[0]
    assert os.listdir(tmp_path) == ["out.json"]


@pytest.mark.parametrize("option", ["-o", "--report"])
@pytest.mark.parametrize("output", ["hostile.json", "link.json", "nowhere/out.json", "."])
def test_an_unusable_output_is_refused_before_solving(cli, hostile, monkeypatch, option, output):
    monkeypatch.setattr("optbound.analyses.solve.run", lambda *_: pytest.fail("it solved"))
    (hostile.parent / "link.json").symlink_to(hostile)
    before = hostile.read_text()
    status, _, errors = cli("solve", hostile, "--time", 1, option, hostile.parent / output)
    assert status == 2 and "cannot write" in errors and hostile.read_text() == before


@pytest.mark.parametrize("command", ["solve", "cuts", "compare"])
def test_names_cannot_steer_the_terminal(cli, hostile, command):
    only = ["--backend", "greedy"] if command == "compare" else []
    status, output, errors = cli(command, hostile, "--time", 1, *only)
    assert status == 0 and "\x1b" not in output + errors and "\\x1b[2J" in output


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.attributes, self.text = [], set(), ""
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.attributes.update(name for name, _ in attributes)

    def handle_data(self, data):
        self.text += data + "\n"


def test_the_report_is_self_contained_and_names_stay_text(cli, hostile, tmp_path):
    assert (
        cli("solve", hostile, "--time", "0:100:25", "--report", tmp_path / "r.html", "--time-limit", 60)[0]
        == 0
    )
    page = Page((tmp_path / "r.html").read_text())
    assert not {"script", "link", "img"} & set(page.tags) and not {"src", "href"} & page.attributes
    assert page.tags.count("svg") >= 3
    for part in ("<script>", "over mission time", "Minimal cuts: 3", "The tree of", "its choice"):
        assert part in page.text
    assert "<script>" not in optbound.solve(optbound.load(hostile), times=[1])._repr_html_()


@pytest.mark.parametrize(("suffix", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml")])
def test_plots_are_saved(cli, hostile, tmp_path, suffix, start):
    pytest.importorskip("matplotlib")
    assert cli("solve", hostile, "--time", "0:100:25", "--plot", tmp_path / f"p.{suffix}")[0] == 0
    assert (tmp_path / f"p.{suffix}").read_bytes().startswith(start)


def test_methods_lists_every_backend_as_installed(cli):
    listing = json.loads(cli("methods", "--json")[1])
    assert [backend["installed"] for backend in listing["backends"]] == [True] * 9
    assert all(method["models"] for method in listing["methods"])


def test_examples_are_copied_but_never_over_a_file(cli, tmp_path, instances):
    (tmp_path / "bridge.toml").write_text("mine")
    assert cli("examples", tmp_path)[0] == 0
    assert {p.relative_to(tmp_path) for p in tmp_path.rglob("*")} == {
        p.relative_to(instances) for p in instances.rglob("*")
    }
    assert (tmp_path / "bridge.toml").read_text() == "mine"


@pytest.mark.parametrize("command", [[], ["solve"], ["batch"]])
def test_help_imports_nothing_heavy(instances, command):
    call = [sys.executable, "-X", "importtime", "-m", "optbound", *command, "--help"]
    done = subprocess.run(call, capture_output=True, text=True, cwd=instances.parent, check=True)
    assert "usage: optbound" in done.stdout
    assert not {"numpy", "pydantic", "rich"} & {
        line.split("|")[-1].strip() for line in done.stderr.splitlines()
    }


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_a_terminal_shows_the_gap_and_ctrl_c_saves_the_best_so_far(tmp_path, instances, hard_cuts):
    (tmp_path / "hard.json").write_text(json.dumps(hard_cuts(400, 1200)))
    terminal, far_end = os.openpty()
    call = [sys.executable, "-m", "optbound", "solve", tmp_path / "hard.json", "-o", tmp_path / "out.json"]
    with subprocess.Popen(
        [*call, "--method", "diagram", "--time-limit", "300"],
        stdout=subprocess.PIPE,
        stderr=far_end,
        cwd=instances.parent,
        env=os.environ | {"TERM": "xterm", "TTY_COMPATIBLE": "1", "TTY_INTERACTIVE": "1"},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        os.close(far_end)
        shown = b""
        while b"gap 0." not in shown:
            shown += os.read(terminal, 4096)
        process.send_signal(signal.SIGINT)
        table = process.communicate(timeout=120)[0].decode()
    os.close(terminal)
    (result,) = json.loads((tmp_path / "out.json").read_text())["results"]
    assert process.returncode == 0 and "interrupted" in table
    assert result["status"] == "interrupted" and result["gap"] < 1


def test_triplets_are_printed_on_request(cli, instances):
    output = cli("solve", instances / "abe-two-of-three.toml", "--method", "abe", "--triplets", "--gap", 0.1)[
        1
    ]
    listed = [line.split() for line in output[output.index("critical") :].splitlines()[2:]]
    assert len(listed) == 6 and all(len(set(names)) == 3 for names in listed)
