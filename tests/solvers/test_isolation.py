"""Whatever a backend does, it costs only its own answer."""

import _thread
import signal
import subprocess
import sys
import tempfile
import threading

import numpy as np
import psutil
import pytest

from optbound.runtime.budget import Budget, resident_memory
from optbound.solvers import backends, worker
from optbound.solvers.problems import BinaryProgram, Constraints, Row
from tests.solvers import faulty


@pytest.fixture(autouse=True)
def faulty_backend(monkeypatch):
    backend = backends.Backend("misbehaves", f"{faulty.__name__}:solve", "numpy", (BinaryProgram,))
    monkeypatch.setitem(backends.BACKENDS, "faulty", backend)


def one_of(count):
    rows = Constraints.of([Row(dict.fromkeys(range(count), 1), upper=1)])
    return BinaryProgram(np.arange(1.0, count + 1), rows, start=np.array([0]))


def workers():
    return [child for child in psutil.Process().children() if "serve()" in " ".join(child.cmdline())]


@pytest.mark.parametrize(
    ("fault", "warning"),
    [
        (faulty.CRASH, "crashed"),
        (faulty.HANG, "overran its time"),
        (faulty.RAISE, "RuntimeError: no licence"),
        (faulty.LIE, "breaks a constraint"),
        (faulty.HOARD, "memory limit"),
    ],
)
def test_a_fault_leaves_the_start_and_a_warning(fault, warning):
    backends.prepare("faulty")
    budget = Budget(memory_limit=resident_memory() + 2**27) if fault == faulty.HOARD else Budget()
    outcome = backends.solve(one_of(fault), budget.within(0.3 if fault == faulty.HANG else 60), "faulty")
    assert outcome.chosen == [0] and not outcome.optimal
    assert warning in outcome.warnings[0]


def test_chatter_is_dropped(capfd):
    worker._close_idle()
    assert backends.solve(one_of(faulty.CHATTER), Budget(), "faulty").chosen == [faulty.CHATTER - 1]
    assert capfd.readouterr() == ("", "")


def test_ctrl_c_ends_a_hanging_backend(request):
    # A shell's background jobs ignore Ctrl-C, and this test would then hang.
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, previous))
    worker._close_idle()
    threading.Timer(0.5, _thread.interrupt_main).start()
    with pytest.raises(KeyboardInterrupt):
        backends.solve(one_of(faulty.HANG), Budget(), "faulty")
    assert not workers()


SCRIPT = """
import multiprocessing
import numpy as np
from optbound.runtime.budget import Budget
from optbound.solvers import backends
from optbound.solvers.problems import Matching

def best(weight):
    path = Matching(np.array([[0, 1], [1, 2], [2, 3]]), np.array([2, weight, 2]))
    return backends.solve(path, Budget(), "cbc")

first = best(3.0)
with multiprocessing.get_context("fork").Pool(1) as pool:
    (second,) = pool.map(best, [5.0])
print([(outcome.chosen, outcome.optimal) for outcome in (first, second, best(3.0))])
"""


@pytest.mark.skipif(sys.platform != "linux", reason="forks")
def test_a_script_without_a_main_guard_and_a_daemonic_pool(tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT)
    done = subprocess.run(
        [sys.executable, tmp_path / "script.py"], capture_output=True, text=True, check=True
    )
    assert done.stdout == "[([0, 2], True), ([1], True), ([0, 2], True)]\n"


def test_cbc_in_a_temporary_folder_with_a_space(tmp_path, monkeypatch):
    (folder := tmp_path / "my temp").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    worker._close_idle()
    outcome = backends.solve(one_of(3), Budget(), "cbc")
    assert (outcome.chosen, outcome.optimal, outcome.warnings) == ([2], True, ())
    assert {workers()[0].environ()[name] for name in ("TMPDIR", "TMP", "TEMP")} == set(
        map(str, folder.iterdir())
    )
    workers()[0].send_signal(signal.SIGINT)  # as Ctrl-C may on Windows
    assert backends.solve(one_of(4), Budget(), "cbc").optimal
    worker._close_idle()
    assert not list(folder.iterdir())
