"""The limits of the control group (cgroup, version 1 or 2) that a container puts a Linux process in."""

import math
from collections.abc import Iterator
from functools import cache
from pathlib import Path

MEMBERSHIP = Path("/proc/self/cgroup")
ROOT = Path("/sys/fs/cgroup")

# For each version: the limit, the use, and the line of memory.stat that counts file cache to be reclaimed.
_MEMORY_FILES = (
    ("memory.max", "memory.current", "inactive_file"),
    ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file"),
)
_UNLIMITED = 2**60  # version 1 writes about 2^63 for no limit


@cache
def cores() -> float:
    """The cores' worth of processor time that is allowed, or infinity."""
    allowed = math.inf
    for folder in _folders("cpu"):
        words = _words(folder / "cpu.max") or [
            word for name in ("quota", "period") for word in _words(folder / f"cpu.cfs_{name}_us")
        ]
        if len(words) == 2 and all(word.isdigit() and int(word) for word in words):
            allowed = min(allowed, int(words[0]) / int(words[1]))
    return allowed


def kilobytes(file: str, key: str) -> int | None:
    """A figure of /proc, if there is one. psutil gives the same, but slows a small run by its import."""
    words = _text(Path("/proc", file)).partition(f"{key}:")[2].split(maxsplit=1)
    return int(words[0]) if words else None


def spare_memory() -> float:
    """The bytes that may still be taken before the kernel ends the process, or infinity."""
    spare = math.inf
    for limit, usage, reclaimable in memory_limits():
        words = _words(usage.with_name("memory.stat"))
        cached = int(dict(zip(words[::2], words[1::2], strict=False)).get(reclaimable, 0))
        spare = min(spare, max(0, limit - max(0, (_number(usage) or 0) - cached)))
    return spare


@cache
def memory_limits() -> list[tuple[int, Path, str]]:
    """Each limit that applies, with where its use is counted."""
    return [
        (limit, folder / usage, reclaimable)
        for folder in _folders("memory")
        for name, usage, reclaimable in _MEMORY_FILES
        if (limit := _number(folder / name)) is not None and limit < _UNLIMITED
    ]


def _folders(controller: str) -> Iterator[Path]:
    """The process's group and those above it. Inside a container, only the topmost may be visible."""
    for line in _text(MEMBERSHIP).splitlines():
        controllers, _, path = line.partition(":")[2].partition(":")
        if not controllers or controller in controllers.split(","):
            group = Path(path.lstrip("/"))
            yield from (ROOT / (controllers and controller) / part for part in (group, *group.parents))


def _text(path: Path) -> str:
    try:
        return path.read_text("utf-8", "replace")
    except OSError:
        return ""


def _words(path: Path) -> list[str]:
    return _text(path).split()


def _number(path: Path) -> int | None:
    text = _text(path).strip()
    return int(text) if text.isdigit() else None
