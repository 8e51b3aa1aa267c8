"""Runs what the manual shows: commands, Python snippets and instance files."""

import re
import shlex
import shutil
import tomllib
from pathlib import Path

import pytest

import optbound

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
FENCE = re.compile(r'^```(\w+)(?: title="(.+?)")?\n(.*?)^```', re.MULTILINE | re.DOTALL)
RUNNABLE = [page for page in PAGES if re.search(r"^```(console|python|toml)", page.read_text("utf-8"), re.M)]


def name(page):
    return str(page.relative_to(ROOT))


@pytest.mark.parametrize("page", RUNNABLE, ids=name)
def test_examples_run_and_show_true_answers(page, cli, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "instances", tmp_path / "instances")
    monkeypatch.chdir(tmp_path)
    names = {}
    for language, title, body in FENCE.findall(page.read_text("utf-8")):
        if title:
            Path(title).write_text(body, "utf-8")
        if language == "python":
            exec(body, names)
        elif language == "toml" and body.startswith("format = 1"):
            optbound.build(tomllib.loads(body))
        elif language == "console":
            for command, shown in re.findall(r"^\$ optbound (.*)\n((?:(?!\$ ).*\n)*)", body, re.MULTILINE):
                status, output, errors = cli(*shlex.split(command, comments=True))
                assert status == 0, (command, errors)
                if "time limit" not in shown:
                    intervals = re.findall(r"^ +[a-z][a-z ]+?  +(\[[^]]*\])$", shown, re.MULTILINE)
                    exact = re.findall(r"(\S+) \(\d+ digits guaranteed\)", shown)
                    assert all(answer in output for answer in intervals), output
                    assert all(answer.partition("e")[0][:9] in output for answer in exact), output


@pytest.mark.parametrize("page", PAGES, ids=name)
def test_links_lead_somewhere(page):
    text = FENCE.sub("", page.read_text("utf-8"))
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", re.sub(r"`[^`\n]*`", "", text))
    assert [target for target in targets if not (page.parent / target).exists()] == []
