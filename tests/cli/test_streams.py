import errno
import io
import json
import os
import shutil
import subprocess
import sys

import pytest

from optbound.cli import main, parser, streams


class Failing(io.StringIO):
    def __init__(self, code):
        super().__init__()
        self.code = code

    def write(self, text):
        raise OSError(self.code, os.strerror(self.code))


class Windows:
    """Stands for `sys` in one module."""

    platform = "win32"

    def __getattr__(self, name):
        return getattr(sys, name)

    def __setattr__(self, name, value):
        setattr(sys, name, value)


@pytest.fixture
def solve(instances, tmp_path, monkeypatch):
    """The exit status and error text of a run, which must save its files whatever its streams do."""

    def run(**replaced):
        errors = io.StringIO()
        files = ["-o", str(tmp_path / "out.json"), "--report", str(tmp_path / "out.html")]
        with monkeypatch.context() as patch:
            for name, stream in ({"stderr": errors} | replaced).items():
                patch.setattr(sys, name, stream)
            status = main(["solve", str(instances / "bridge.toml"), "--json", *files])
        assert json.loads((tmp_path / "out.json").read_text())["results"] and (tmp_path / "out.html").exists()
        return status, errors.getvalue()

    return run


@pytest.mark.parametrize(("stream", "cause"), [(Failing(errno.ENOSPC), "No space"), (None, "it is closed")])
def test_a_full_or_closed_output_is_named(solve, stream, cause):
    status, errors = solve(stdout=stream)
    assert status == 2 and f"cannot write to standard output: {cause}" in errors


def test_a_reader_may_leave_also_on_windows(solve, monkeypatch):
    assert solve(stdout=Failing(errno.EPIPE))[0] == 0
    assert solve(stdout=Failing(errno.EINVAL))[0] == 2
    monkeypatch.setattr(streams, "sys", Windows())
    assert solve(stdout=Failing(errno.EINVAL))[0] == 0


@pytest.mark.parametrize("stream", [None, Failing(errno.ENOSPC)])
def test_a_lost_error_stream_does_not_spoil_the_output(monkeypatch, stream):
    monkeypatch.setattr(sys, "stdout", printed := io.StringIO())
    monkeypatch.setattr(sys, "stderr", stream)
    assert main(["solve", "no-such-file.toml"]) == 2 and printed.getvalue() == ""


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_a_really_full_output_gives_one_line(instances):
    with open("/dev/full", "w") as full:
        call = [sys.executable, "-m", "optbound", "--help"]
        done = subprocess.run(call, stdout=full, stderr=subprocess.PIPE, text=True, cwd=instances.parent)
    assert done.returncode == 2 and done.stderr.count("\n") == 1 and "No space" in done.stderr


def test_wildcards_are_expanded_on_windows_only(cli, instances, tmp_path, monkeypatch):
    folder = tmp_path / "plant [2]"
    folder.mkdir()
    shutil.copy(instances / "bridge.toml", folder)
    assert cli("solve", folder / "*.toml")[0] == (0 if sys.platform == "win32" else 2)
    monkeypatch.setattr(parser, "sys", Windows())
    assert cli("solve", folder / "*.toml")[0] == 0
    status, _, errors = cli("solve", folder / "*.xml")
    assert status == 2 and "*.xml" in errors
