"""How numbers, names and outcomes are spelled for people."""

import math
import unicodedata
from collections.abc import Mapping
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from typing import Any, NamedTuple

Json = Mapping[str, Any]

STATUS = {
    "converged": "converged",
    "time_limit": "stopped at the time limit",
    "memory_limit": "stopped at the memory limit",
    "exhausted": "no method can do better",
    "interrupted": "interrupted",
}
DEPENDENCE = {
    "independent": "independent components",
    "associated": "associated components",
    "none": "nothing about dependence",
    "groups": "independent components, except inside the declared groups",
}


class Table(NamedTuple):
    header: list[str]
    rows: list[list[str]]


def printable(text: object) -> str:
    """Spell out control and direction characters, so that a name cannot steer a terminal."""
    return "".join(
        ascii(char)[1:-1] if unicodedata.category(char) in ("Cc", "Cf", "Cs", "Zl", "Zp") else char
        for char in str(text)
    )


def spreadsheet_safe(cell: object) -> object:
    """A cell for CSV, with an apostrophe before text that a spreadsheet would run as a formula."""
    if isinstance(cell, bool):
        return str(cell).lower()
    if not isinstance(cell, str):
        return cell
    text = printable(cell)
    return "'" + text if text.lstrip().startswith(("=", "+", "-", "@")) else text


def rounded(x: float, digits: int, upward: bool) -> str:
    if x == 0 or not math.isfinite(x):
        return f"{x:g}"
    value = Context(digits, ROUND_CEILING if upward else ROUND_FLOOR).normalize(Decimal(x))
    return f"{value:f}" if -4 <= value.adjusted() < 9 else f"{value:e}"


def interval(ends: Json, least: int = 7, most: int = 12) -> str:
    """Rounded outward, with enough digits to tell the ends apart and to see past leading nines."""
    lower, upper = float(ends["lower"]), float(ends["upper"])
    nines = math.floor(-math.log10(1 - lower)) if 0.9 < lower < 1 else 0
    width = (upper - lower) / upper if 0 < upper < math.inf else 0
    needed = math.ceil(-math.log10(width)) + 2 if width > 1e-10 else 0
    digits = min(max(least + nines, needed), most + nines, 17)
    return f"[{rounded(lower, digits, False)}, {rounded(upper, digits, True)}]"


def gap(x: float) -> str:
    return rounded(x, 2, True)


def quantities(solution: Json) -> tuple[str, str]:
    """What the keys `unreliability` and `reliability` stand for in this solution."""
    if solution["options"]["measure"] == "availability":
        return "unavailability", "availability"
    return "unreliability", "reliability"


def moment(time: float | str | None) -> str:
    return "" if time is None else "long run" if time == "inf" else f"{time:.12g}"


def heading(result: Json) -> str:
    when = result["time"]
    return str(result["target"]) + (
        "" if when is None else " in the long run" if when == "inf" else f" at time {moment(when)}"
    )


def sources(result: Json) -> str:
    lower, upper = (result["chosen"][end] or "no method" for end in ("lower", "upper"))
    return f"both ends from {lower}" if lower == upper else f"lower end from {lower}, upper end from {upper}"


def answer_table(solution: Json, result: Json) -> Table:
    failure, success = quantities(solution)
    rows = [[failure, interval(result["unreliability"])], [success, interval(result["reliability"])]]
    if "frequency" in result:
        rows.append(["frequency", interval(result["frequency"])])
    rows += [
        ["gap", f"{gap(result['gap'])} after {result['seconds']:.2f} s, {STATUS[result['status']]}"],
        ["source", sources(result)],
        ["assumes", DEPENDENCE[result["dependence"]]],
    ]
    if not result["certified"]:
        rows.append(["not certified", "an end rests on an estimated numerical error"])
    if figures := result.get("approximations"):
        rows += [[name, _verdict(figures[key], result)] for key, name in _APPROXIMATIONS.items()]
    return Table([], rows)


_APPROXIMATIONS = {"rare_event": "rare-event sum", "min_cut_upper_bound": "min-cut upper bound"}


def _verdict(figure: float, result: Json) -> str:
    lower, upper = result["unreliability"]["lower"], result["unreliability"]["upper"]
    spelled = f"{figure:.7g}".replace("e-0", "e-")
    if figure > upper * (1 + 1e-9) and upper:
        return f"{spelled}, {100 * (figure / upper - 1):.2g}% above the interval"
    return f"{spelled}, " + ("below the interval" if figure < lower * (1 - 1e-9) else "within the interval")


def method_table(solution: Json, result: Json) -> Table:
    rows = []
    for entry in result["methods"]:
        if entry["status"] == "ran":
            proof = {True: "optimal", False: "not proven optimal", None: ""}[entry["optimal"]]
            choice = ", ".join(filter(None, (entry["backend"], proof)))
            rows.append([entry["name"], interval(entry["unreliability"]), f"{entry['seconds']:.3f}", choice])
    return Table(["method", quantities(solution)[0], "seconds", "choice"], rows)


def backend_table(solution: Json, result: Json) -> Table:
    """The entries of a comparison."""
    header = ["method", "backend", quantities(solution)[0], "optimal"]
    rows = [
        [
            entry["name"],
            entry["backend"] or "",
            interval(entry["unreliability"]),
            {True: "yes", False: "no", None: ""}[entry["optimal"]] + ", DISAGREES" * entry["disagrees"],
            *("" if entry[key] is None else str(entry[key]) for key in ("variables", "constraints")),
            *(f"{entry[key]:.4f}" for key in ("build_seconds", "solve_seconds")),
        ]
        for entry in result["methods"]
        if entry["status"] == "ran"
    ]
    return Table([*header, "variables", "constraints", "build s", "solve s"], rows)


def absence_table(result: Json) -> Table:
    """The methods that gave nothing, with those of one reason on one line."""
    by_reason: dict[str, list[str]] = {}
    for entry in sorted(result["methods"], key=lambda entry: entry["status"] != "skipped"):
        if entry["status"] != "ran":
            lead = "skipped" if entry["status"] == "skipped" else "does not apply"
            by_reason.setdefault(f"{lead}: {entry['reason']}", []).append(entry["name"])
    return Table([], [[", ".join(names), reason] for reason, names in by_reason.items()])


def outcome(result: Json) -> str:
    return str(result["status"]).replace("_", " ") + ("" if result["certified"] else ", not certified")


def summary_table(solution: Json) -> Table:
    """One line for each result. Columns that would be empty are left out."""
    header = ["target", "time", quantities(solution)[0], "frequency", "gap", "status", "from"]
    rows = [
        [
            result["target"],
            moment(result["time"]),
            interval(result["unreliability"]),
            interval(result["frequency"]) if "frequency" in result else "",
            gap(result["gap"]),
            outcome(result),
            ", ".join(dict.fromkeys(name or "-" for name in result["chosen"].values())),
        ]
        for result in solution["results"]
    ]
    kept = [column for column in range(len(header)) if any(row[column] for row in rows)]
    return Table([header[c] for c in kept], [[row[c] for c in kept] for row in rows])


def cut_table(result: Json) -> Table:
    rows = [
        [str(rank), interval(cut["probability"], least=4, most=4), ", ".join(cut["components"]) or "(empty)"]
        for rank, cut in enumerate(result["cuts"], 1)
    ]
    return Table(["rank", "probability", "components"], rows)


def cut_summary(result: Json) -> str:
    listed, count = len(result["cuts"]), result["count"]
    if count == listed and not result["rest"]:
        return f"Minimal cuts: {listed}, all listed."
    if not listed:
        return "No minimal cut was found within the budget."
    of = "" if count is None else f" of {count:,}"
    rest = rounded(result["rest"], 3, upward=True)
    return f"The {listed} most probable{of} minimal cuts. The rest add at most {rest}."


def triplet_table(result: Json) -> Table:
    listed = [row["choice"].get("triplets", ()) for row in result["methods"] if row["status"] == "ran"]
    rows = [[t["critical"], ", ".join(t["up"]), ", ".join(t["down"])] for each in listed for t in each]
    return Table(["critical", "up", "down"], rows)


def mttf_table(solution: Json) -> Table:
    rows = [
        [entry["target"], interval(entry), gap(entry["gap"]), outcome(entry)]
        for entry in solution.get("mean_time_to_failure", ())
    ]
    return Table(["target", "mean time to failure", "gap", "status"], rows)
