"""The kernel cache, Ctrl-C during compilation, and a container's limits."""

import logging
import threading

import numpy as np
import pytest
from numba.core import event

from optbound.runtime import budget, clock, container, kernel_cache
from optbound.runtime.jit import kernel


def doubled(number):
    return 2 * number


@pytest.fixture
def run(tmp_path, monkeypatch, caplog):
    """Calls a kernel as a new run would, and tells whether it was compiled and what was said."""
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    caplog.set_level(logging.INFO, "optbound")

    def call(number=21):
        kernel_cache._say.cache_clear()
        caplog.clear()
        compiled = kernel(doubled)
        assert compiled(number) == 2 * number
        return bool(compiled.dispatcher.stats.cache_misses), " ".join(caplog.messages)

    return call


def test_a_damaged_cache_heals_itself(run, tmp_path):
    compiled, said = run()
    assert compiled and "kept for later runs" in said
    [file] = tmp_path.rglob("*.nbc")
    good = file.read_bytes()
    for damaged in (b"", good[:200], good[:500] + bytes([good[500] ^ 1]) + good[501:]):
        file.write_bytes(damaged)
        assert run()[0] and run() == (False, "")
    assert run(0.5)[0] and not run()[0]


def test_a_changed_source_is_compiled_again(run, monkeypatch):
    run()
    monkeypatch.setattr(kernel_cache, "_digest_of", lambda _: "another")
    assert run()[0]


def test_with_no_folder_to_write_to_it_says_so(run, tmp_path):
    (tmp_path / "optbound").write_text("a file is in the way")
    for _ in range(2):
        compiled, said = run()
        assert compiled and "every run compiles it again" in said and "kept for later" not in said


def test_a_thread_that_compiles_gives_up_on_ctrl_c(run, monkeypatch):
    compiling, fresh = threading.Event(), kernel(doubled)

    class Slow(event.Listener):
        def on_start(self, _):
            compiling.set()
            clock.interrupted.wait(60)

        def on_end(self, _):
            pass

    def press_ctrl_c(_):
        compiling.wait(60)
        raise KeyboardInterrupt

    monkeypatch.setattr(budget.Budget, "expired", press_ctrl_c)
    with event.install_listener("numba:compile", Slow()), pytest.raises(KeyboardInterrupt):
        budget.Budget().run([lambda _: fresh(np.int8(1))])
    assert not fresh.dispatcher.signatures and not clock.interrupted.is_set()
    assert fresh(np.int8(1)) == 2


VERSION_2 = {
    "cgroup": "0::/pod/job\n",
    "pod/cpu.max": "50000 100000",
    "pod/memory.max": "1000",
    "pod/memory.current": "700",
    "pod/memory.stat": "anon 500\ninactive_file 200\n",
    "pod/job/cpu.max": "max 100000",
    "pod/job/memory.max": "max",
}
VERSION_1 = {
    "cgroup": "4:memory:/docker/unseen\n2:cpu,cpuacct:/docker/unseen\n",
    "cpu/cpu.cfs_quota_us": "50000",
    "cpu/cpu.cfs_period_us": "100000",
    "memory/memory.limit_in_bytes": "1000",
    "memory/memory.usage_in_bytes": "700",
    "memory/memory.stat": "total_inactive_file 200\n",
}
UNLIMITED = {**VERSION_1, "cpu/cpu.cfs_quota_us": "-1", "memory/memory.limit_in_bytes": str(2**63 - 4096)}


@pytest.mark.parametrize("files", [VERSION_1, VERSION_2, UNLIMITED, {}])
def test_a_containers_limits_are_respected(tmp_path, monkeypatch, files):
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    monkeypatch.setattr(container, "ROOT", tmp_path)
    monkeypatch.setattr(container, "MEMBERSHIP", tmp_path / "cgroup")
    for name in ("cores", "memory_limits"):
        monkeypatch.setattr(container, name, getattr(container, name).__wrapped__)
    if files in (VERSION_1, VERSION_2):
        assert (budget.usable_cores(), budget.available_memory(), budget.Budget().spare_memory()) == (
            1,
            500,
            500,
        )
    else:
        assert container.cores() == container.spare_memory() == float("inf")


def test_memory_is_measured_alike_without_proc(monkeypatch):
    held = budget.resident_memory()
    monkeypatch.setattr(container, "kilobytes", lambda *_: None)
    assert budget.resident_memory() == pytest.approx(held, rel=0.1) and budget.available_memory() > 0


def test_a_limit_below_what_is_held_gets_a_warning():
    assert "--memory-limit is 1 MB, but" in budget.memory_warning(2**20)
    assert budget.memory_warning(None) is budget.memory_warning(2**50) is None
