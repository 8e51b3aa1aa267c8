"""Who won a comparison of backends: on one choice problem, and over many models."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import Any

from optbound.engine.options import Options
from optbound.engine.result import FORMAT, Row
from optbound.version import __version__

Json = dict[str, Any]

# Tuning: conventions of the ranking, which docs/backends.md states.
_LEVEL = 1e-7  # objectives that differ by less than this share are equal; solvers work to about that
_LEAST_SECONDS = 1e-4  # shorter times are noise, and count as this
_SHIFT = 0.01  # seconds, added before the geometric mean so that trivial problems do not decide it


def standings(entries: Sequence[Row]) -> list[Json]:
    """The winner on each problem, tightest method first. Each row gets its distance from the winner."""
    problems = defaultdict(list)
    for entry in entries:
        if "solver_status" in (row := entry.details):
            row |= {"excess": None, "slowdown": None, "disagrees": False}
            if row["objective"] is not None and not row["nothing_to_choose"]:
                problems[entry.name, row["problem"]].append((entry.bounds.gap, row))
    by_gap = sorted(problems.items(), key=lambda item: min(gap for gap, _ in item[1]))
    return [_winner(method, [row for _, row in rows]) for (method, _), rows in by_gap]


def _winner(method: str, rows: list[Json]) -> Json:
    best = min(row["objective"] for row in rows)
    for row in rows:
        # The scale of a problem makes its largest weight at least 1.
        excess = (row["objective"] - best) / max(abs(best), 1.0)
        row["excess"] = excess if excess > _LEVEL else 0.0
    first, *others = sorted(rows, key=_place)
    refuted = any(_proven(row) and row["excess"] for row in rows)
    for row in rows:
        row["slowdown"] = _seconds(row) / _seconds(first)
        row["disagrees"] = refuted and _proven(row)
    rival = others[0] if others else {}
    return {
        "method": method,
        "problem": first["problem"],
        "backend": first["backend"],
        "solver_status": first["solver_status"],
        "seconds": first["solve_seconds"],
        "runner_up": rival.get("backend"),
        "by": _decided_by(first, rival) if rival else None,
        "factor": rival.get("slowdown"),
        "excess": rival.get("excess"),
    }


def _decided_by(first: Json, rival: Json) -> str:
    return "objective" if rival["excess"] else "time" if _proven(rival) == _proven(first) else "proof"


def _place(row: Json) -> tuple[bool, float, bool, float]:
    """The better objective wins, then a proof, then the shorter time."""
    return row["solver_status"] == "failed", row["excess"], not _proven(row), row["solve_seconds"]


def _proven(row: Json) -> bool:
    return bool(row["solver_status"] == "optimal")


def _seconds(row: Json) -> float:
    return float(max(row["solve_seconds"], _LEAST_SECONDS))


@dataclass
class Tournament:
    """The comparisons of several models, each as its dictionary or as the reason why it failed."""

    instances: Sequence[tuple[str, Json | str]]
    options: Options

    def to_dict(self) -> Json:
        instances, warnings = [], []
        problems: defaultdict[str, dict[str, list[Json]]] = defaultdict(dict)
        for file, found in self.instances:
            document: Json = {"error": found} if isinstance(found, str) else found
            instances.append({"file": file} | document)
            warnings += [f"{file}: {warning}" for warning in document.get("warnings", [found])]
            for result in document.get("results", ()):
                for winner in result["winners"]:  # a problem that comes up again counts once
                    rows = [row for row in result["methods"] if row.get("problem") == winner["problem"]]
                    rows = [row for row in rows if row["name"] == winner["method"]]
                    problems[winner["method"]].setdefault(winner["problem"], rows)
        by_method = {method: list(each.values()) for method, each in problems.items()}
        return {
            "format": FORMAT,
            "version": __version__,
            "options": self.options.to_dict(),
            "warnings": warnings,
            "ranking": [
                {"method": method, "problems": len(each), "backends": _ranking(each)}
                for method, each in by_method.items()
            ],
            "profile": [
                {"method": method, "problems": len(each), "curves": _profile(each)}
                for method, each in by_method.items()
            ],
            "instances": instances,
        }


def _ranking(problems: list[list[Json]]) -> list[Json]:
    """Each backend's counts and means over the problems, best first."""
    rows, wins = defaultdict(list), defaultdict[str, int](int)
    for problem in problems:
        wins[min((row for row in problem if row["excess"] is not None), key=_place)["backend"]] += 1
        for row in problem:
            rows[row["backend"]].append(row)
    ranking = []
    for backend, own in rows.items():
        statuses = [row["solver_status"] for row in own]
        excesses = [row["excess"] for row in own if row["excess"] is not None]
        ranking.append(
            {"backend": backend, "entered": len(own), "wins": wins[backend]}
            | {status: statuses.count(status) for status in ("optimal", "timed_out", "failed")}
            | {
                "mean_seconds": math.exp(fmean(math.log(_seconds(row) + _SHIFT) for row in own)) - _SHIFT,
                "mean_excess": fmean(excesses) if excesses else None,
            }
        )
    return sorted(ranking, key=_overall_place)


def _overall_place(backend: Json) -> tuple[int, float, float]:
    """Most proofs first, then the least mean excess, then the least mean time. No answer is the worst."""
    excess = math.inf if backend["mean_excess"] is None else backend["mean_excess"]
    return -backend["optimal"], excess, backend["mean_seconds"]


def _profile(problems: list[list[Json]]) -> list[Json]:
    """For each backend, the share of the problems that it proves within each ratio of the fastest proof.

    Dolan and Moré, Benchmarking optimization software with performance profiles, Math. Program. 91 (2002).
    """
    ratios: dict[str, list[float]] = {row["backend"]: [] for problem in problems for row in problem}
    for problem in problems:
        proofs = {row["backend"]: _seconds(row) for row in problem if _proven(row) and row["excess"] == 0}
        for backend, seconds in proofs.items():
            ratios[backend].append(seconds / min(proofs.values()))
    curves = []
    for backend, own in ratios.items():
        steps = sorted({1.0, *own})
        shares = [sum(ratio <= step for ratio in own) / len(problems) for step in steps]
        curves.append({"backend": backend, "ratios": steps, "shares": shares})
    return curves
