"""What is shown of a solution, as headings, paragraphs and tables. `text` and `html` draw them."""

from collections import Counter
from collections.abc import Iterator, Sequence

from optbound.output import wording
from optbound.output.choices import choice_table
from optbound.output.wording import (
    Block,
    Heading,
    Json,
    Table,
    counted,
    interval,
    is_sequence,
    percent,
    value,
)

_ONE_SCREEN = 10  # Tuning: rows of targets; beyond that the largest are shown
_LEADING = 5  # Tuning: rows of the model's own totals, and of methods that did not run
_STATUS = {
    "converged": "converged",
    "time_limit": "stopped at the time limit",
    "memory_limit": "stopped at the memory limit",
    "exhausted": "no method can do better",
    "interrupted": "interrupted",
}
_NOT_CERTIFIED = ["not certified", "an end rests on an estimated numerical error"]
_APPROXIMATIONS = {"rare_event": "rare-event sum", "min_cut_upper_bound": "min-cut upper bound"}


def what_was_read(document: Json) -> str:
    return f"Read {document['model']['name']}: {document['model']['read']['line']}"


def solution_blocks(solution: Json, verbose: bool = False) -> Iterator[Block]:
    results = solution["results"]
    yield what_was_read(solution)
    yield from total_blocks(totals_of(solution), verbose)
    shown_in_totals = any(total["kind"] == "pattern" for total in solution.get("totals", ()))
    if results[1:] and (verbose or not shown_in_totals or solution["options"]["targets"]):
        yield from overview_blocks(solution, verbose)
    for result in results if verbose or not results[1:] else ():
        yield Heading(wording.heading(result))
        yield answer_table(solution, result)
        yield method_table(result)
        if verbose:
            yield choice_table(result)
    yield from _absences(solution, verbose)
    yield from further_blocks(solution, verbose)
    for result in {result["target"]: result for result in results}.values():
        yield _triplet_table(result)


def further_blocks(solution: Json, everything: bool = False) -> Iterator[Block]:
    """The answers that stand beside the probability."""
    yield from _uncertainty_blocks([*named_totals(solution), *ranked(solution["results"])], everything)
    if means := solution.get("phase_means"):
        yield Heading("Over all phases, weighted by their shares of the time")
        rows = [[mean["name"], wording.moment(mean["time"]), wording.bound(mean)] for mean in means]
        yield Table(["target", "time", "mean probability"], rows).without_empty_columns()
    if means := solution.get("mean_time_to_failure"):
        yield Heading("Mean time to failure")
        rows = []
        for mean in means:
            ends = value(mean) if mean["certified"] else interval(mean)
            rows.append([mean["target"], ends, wording.gap(mean["gap"]), wording.outcome(mean)])
        yield Table(["target", "mean time to failure", "gap", "status"], rows)


def answer_table(solution: Json, result: Json) -> Table:
    failure, success = wording.quantities(result)
    exact = wording.is_exact(result)
    spell = wording.guaranteed if exact else interval
    rows = [[failure, spell(result["unreliability"])]]
    if "frequency" in result:
        rows[0][1] += ", given its initiator" * (result.get("quantity") == "sequence")
        rows.append(["frequency", spell(result["frequency"])])
    if not is_sequence(result):
        rows.append([success, _complement(result, "reliability", exact)])
        if 0 < result["reliability"]["upper"] < 1e-9:
            rows[0][1] = _complement(result, "unreliability", exact)
    rows += period_rows(result)
    ending = f"gap {wording.gap(result['gap'])} after {result['seconds']:.2f} s"
    rows += [
        ["status", f"{_status(solution, result)}; {ending}"],
        *[["source", _sources(result)]] * bool(result["methods"]),
        ["assumes", wording.DEPENDENCE[result["dependence"]]],
    ]
    if not result["certified"]:
        rows.append(_NOT_CERTIFIED)
    if figures := result.get("approximations"):
        rows += [[name, _placed(figures[key], result)] for key, name in _APPROXIMATIONS.items()]
    return Table([], rows)


def period_rows(result: Json) -> list[list[str]]:
    rows = []
    if peak := result.get("peak"):
        height = wording.brief(peak, result["certified"])
        rows.append(["peak", f"{height} near time {wording.figure(peak['time'], 6)}"])
    if band := result.get("sil"):
        rows.append(["low-demand band", _band(band)])
    if frequency := result.get("failure_frequency"):
        estimated = "" if frequency["certified"] else ", not certified"
        spell = wording.brief if frequency["certified"] else interval
        rows.append(["failure frequency", f"{spell(frequency)} per unit of time (PFH){estimated}"])
    elif reason := result.get("no_failure_frequency"):
        rows.append(["failure frequency", f"not given: {reason}"])
    return rows


def _band(band: Json) -> str:
    lower, upper = (f"SIL {level}" if level else "no SIL" for level in (band["lower"], band["upper"]))
    return lower if lower == upper else f"{lower} to {upper}"


def _uncertainty_blocks(results: Sequence[Json], everything: bool) -> Iterator[Block]:
    sampled = [result for result in results if "uncertainty" in result]
    if not sampled:
        return
    rows = []
    several_times = wording.several_times(sampled)
    for result in sampled if everything or several_times else sampled[:_ONE_SCREEN]:
        found = result["uncertainty"]
        name = (result["target"] + wording.when(result) * several_times) * (len(sampled) > 1)
        count = f"{found['samples']:,}" + (f" of {found['requested']:,}" if "requested" in found else "")
        figures = found.get("frequency", found)
        if "mean" not in figures:
            rows.append([name, count, "too few", "", "", ""])
            continue
        errors = figures["quantile_errors"]
        cells = [wording.estimate(figures["mean"], figures["mean_error"])]
        cells += [wording.estimate(x, errors[level]) for level, x in figures["quantiles"].items()]
        rows.append([f"{name} frequency".strip() if "frequency" in found else name, count, *cells])
    yield Heading("Uncertainty of the inputs: statistical, not guaranteed")
    yield Table(["of", "samples", "mean", "5%", "median", "95%"], rows).without_empty_columns()
    if len(rows) < len(sampled):
        yield f"--verbose shows the other {len(sampled) - len(rows):,}."
    inexact = max(result["uncertainty"].get("evaluation_error", 0) for result in sampled)
    within = f" Samples were evaluated to within {wording.gap(inexact)}." * (inexact > 1e-6)
    yield f"Each +- is one standard error. The seed was {sampled[0]['uncertainty']['seed']}.{within}"


def _complement(result: Json, key: str, exact: bool) -> str:
    """Written as 1 - x where it would otherwise be a row of nines."""
    other = result["unreliability" if key == "reliability" else "reliability"]
    spell = value if exact else interval
    return f"1 - {spell(other)}" if 0 < other["upper"] < 1e-9 else spell(result[key])


def _status(solution: Json, result: Json) -> str:
    options = solution["options"]
    if result["status"] == "exhausted":
        if wording.is_exact(result):
            return "exact but for rounding"
        if options["methods"]:
            return "the best that the chosen methods give"
        if options["backend"]:
            return "the best that the chosen backend gives"
        if any(row["status"] == "skipped" and "fail" in row["reason"] for row in result["methods"]):
            return "the best that the methods that did not fail give"
    return _STATUS[result["status"]]


def _sources(result: Json) -> str:
    lower, upper = result["chosen"]["lower"], result["chosen"]["upper"]
    if lower == upper:
        return f"both ends from {lower}" if lower else "no method gave a bound"
    return ", ".join(
        f"{end} end from {name}" if name else f"no bound on the {end} end"
        for end, name in (("lower", lower), ("upper", upper))
    )


def _placed(approximation: float, result: Json) -> str:
    lower, upper = result["unreliability"]["lower"], result["unreliability"]["upper"]
    spelled = wording.figure(approximation, 7)
    if approximation > upper * (1 + 1e-9) and upper:
        least = "at least " * (result["gap"] > 1e-4)
        return f"{spelled}, {least}{wording.figure(100 * (approximation / upper - 1), 2)}% too high"
    return f"{spelled}, " + ("too low" if approximation < lower * (1 - 1e-9) else "within the bounds")


def method_table(result: Json) -> Table:
    rows = []
    for row in wording.ran(result):
        proof = {True: "optimal", False: "not proven optimal", None: ""}[row["optimal"]]
        solver = ", ".join(filter(None, (row["backend"], proof)))
        ends = wording.bound(row)
        inexact = ends.startswith("[")  # beside an exact answer, "not proven optimal" would only worry
        rows.append([row["name"], ends, f"{row['seconds']:.3f}", solver * inexact])
    header = ["method", wording.quantities(result)[0], "seconds", "backend"]
    return Table(header, rows).without_empty_columns()


def absence_table(results: Sequence[Json]) -> Table:
    """The methods that gave nothing, with those of one reason together."""
    by_reason: dict[str, dict[str, None]] = {}
    absent = (row for result in results for row in result["methods"] if row["status"] != "ran")
    for row in sorted(absent, key=lambda row: row["status"] != "skipped"):
        name = row["name"] + (f" on {row['backend']}" if row.get("backend") else "")
        by_reason.setdefault(row["reason"], {})[name] = None
    return Table([], [[name, reason] for reason, names in by_reason.items() for name in names])


def _absences(solution: Json, verbose: bool) -> Iterator[Block]:
    """Shown unasked where they explain a missing answer."""
    results = solution["results"]
    if not verbose and not solution["options"]["methods"]:
        results = [result for result in results if not wording.ran(result)]
    table = absence_table(results)
    if table.rows:
        yield Heading("Not run" + " for some results" * (len(solution["results"]) > 1))
        yield table if verbose else Table([], table.rows[:_LEADING])


def prominence(result: Json) -> tuple[bool, bool, float]:
    """What results are ranked by: sequences before gates, and then the size."""
    size = float(result.get("frequency", result["unreliability"])["upper"])
    return "frequency" in result, is_sequence(result), size


def ranked(results: Sequence[Json]) -> Sequence[Json]:
    """A few targets, and a curve, keep their order."""
    many = len(results) > _ONE_SCREEN or any("frequency" in result for result in results)
    if many and not wording.several_times(results):
        return sorted(results, key=prominence, reverse=True)
    return results


def totals_of(document: Json) -> list[Json]:
    """The totals. Those of means over a period get a `quantity` that says so."""
    quantity = {"quantity": "mean_frequency"} if document["options"]["measure"] == "average" else {}
    return [total | quantity for total in document.get("totals", ())]


def named_totals(document: Json) -> list[Json]:
    """Each total with a `target`, so that it can stand among results."""
    return [{**total, "target": f"Total of {total['name']}"} for total in totals_of(document)]


def overview_blocks(solution: Json, everything: bool) -> Iterator[Block]:
    """One line for each result, in one table for each quantity."""
    results, shown = solution["results"], ranked(solution["results"])
    targets = len({result["target"] for result in results})
    when = "" if wording.several_times(results) else wording.when(results[0])
    if not everything and targets == len(results) > _ONE_SCREEN + 2:
        shown = shown[:_ONE_SCREEN]
    yield Heading(f"{len(results):,} results{when}, assuming {wording.DEPENDENCE[results[0]['dependence']]}")
    for quantity in dict.fromkeys(result.get("quantity") for result in shown):
        yield _overview_table([result for result in shown if result.get("quantity") == quantity], solution)
    notes = []
    if any("[" not in wording.bound(result) for result in shown):
        notes.append("Single numbers are guaranteed in every digit.")
    if any("frequency" in result and is_sequence(result) for result in shown):
        notes.append("Probabilities are conditional on the initiator.")
    if len(shown) < len(results):
        outcomes = ", ".join(f"{n:,} {word}" for word, n in Counter(map(wording.outcome, results)).items())
        widest = wording.gap(max(result["gap"] for result in results))
        order = ", sequences first" * (prominence(shown[0])[1] and not all(prominence(r)[1] for r in results))
        notes.append(f"These are the {len(shown)} largest{order}. Of all: {outcomes}; widest gap {widest}.")
        notes.append("-o FILE.csv saves them all.")
    yield " ".join(notes)


def _overview_table(results: Sequence[Json], solution: Json) -> Table:
    several_times = wording.several_times(solution["results"])
    failure = wording.quantities(results[0])[0].removesuffix(" of the sequence")
    first = "sequence" if is_sequence(results[0]) else "target"
    first = "level" if results[0].get("quantity") == "level" else first
    rows = [
        [
            result["label"] if result["target"] == "top" and "label" in result else result["target"],
            wording.moment(result["time"]) * several_times,
            wording.bound(result),
            wording.bound(result, "frequency") if "frequency" in result else "",
            wording.brief(result["peak"], result["certified"]) if "peak" in result else "",
            _band(result["sil"]) if "sil" in result else "",
            wording.gap(result["gap"]) * (result["gap"] > wording.EXACT),
            wording.outcome(result),
            ", ".join(dict.fromkeys(name or "-" for name in result["chosen"].values())),
            wording.shortened(result.get("label", ""), 60)
            * (result["target"] != "top" and not several_times),
        ]
        for result in results
    ]
    header = [first, "time", failure, "frequency", "peak", "band", "gap", "status", "from", "label"]
    return Table(header, rows).without_empty_columns()


def total_blocks(totals: Sequence[Json], everything: bool = False) -> Iterator[Block]:
    """The totals that were asked for with their leading sequences, then the model's own in one table."""
    for total in totals:
        if total["kind"] == "pattern":
            yield from _asked_total_blocks(total, everything)
    own = sorted((t for t in totals if t["kind"] == "model"), key=lambda t: -t["frequency"]["upper"])
    if own:
        shown = own if everything else own[:_LEADING]
        part = f": the {len(shown)} largest of {len(own):,}" * (shown != own)
        yield Heading(f"End states and consequences{part}")
        rows, several_times = [], wording.several_times(own)
        for total in shown:
            sequences, time = total["sequences"], wording.moment(total["time"]) * several_times
            largest = f"{sequences[0]['target']}, {percent(sequences[0]['share'])}"
            frequency = wording.bound(total, "frequency") + ", not certified" * (not total["certified"])
            rows.append([total["name"], time, frequency, f"{len(sequences):,}", largest])
        header = ["name", "time", _quantity_of(own[0]), "sequences", "the largest"]
        yield Table(header, rows).without_empty_columns()


def _quantity_of(total: Json) -> str:
    return str(total.get("quantity", "frequency")).replace("_", " ")


def _asked_total_blocks(total: Json, everything: bool) -> Iterator[Block]:
    sequences, exact = total["sequences"], wording.is_exact(total)
    rows = [[_quantity_of(total), (wording.guaranteed if exact else interval)(total["frequency"])]]
    rows += [["gap", wording.gap(total["gap"])]] * (not exact)
    rows += [_NOT_CERTIFIED] * (not total["certified"])
    yield Heading(f"Total of {total['name']}{wording.when(total)}: {counted(len(sequences), 'sequence')}")
    yield Table([], rows)
    shown = sequences if everything else sequences[:_ONE_SCREEN]
    rows = [[s.get("file", ""), s["target"], value(s["frequency"], 4), percent(s["share"])] for s in shown]
    yield Table(["file", "sequence", "frequency", "share"], rows).without_empty_columns()
    if len(shown) < len(sequences):
        yield f"and {len(sequences) - len(shown):,} smaller ones"
    if left_out := total.get("left_out"):
        lacking = f"{counted(len(left_out), 'file')}: {wording.some(left_out, 3)}"
        yield f"The plant's total may be larger, because this one lacks {lacking}"


def _triplet_table(result: Json) -> Table:
    listed = [row["choice"].get("triplets", ()) for row in wording.ran(result)]
    rows = [[t["critical"], ", ".join(t["up"]), ", ".join(t["down"])] for each in listed for t in each]
    return Table(["critical", "up", "down"], rows)
