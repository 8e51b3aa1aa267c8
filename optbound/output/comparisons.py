"""What is shown of a comparison of backends, as headings, paragraphs and tables."""

from collections.abc import Iterator

from optbound.output import wording
from optbound.output.choices import choice_table
from optbound.output.solutions import absence_table, method_table, what_was_read
from optbound.output.wording import Block, Heading, Json, Table, counted, figure


def comparison_blocks(document: Json, verbose: bool = False) -> Iterator[Block]:
    if "ranking" in document:
        yield from _ranking_blocks(document, verbose)
        return
    yield what_was_read(document)
    for result in document["results"]:
        yield Heading(f"{wording.heading(result)}: {wording.quantities(result)[0]} {wording.bound(result)}")
        yield _winner_table(result)
        table = _backend_table(result, verbose)
        yield table
        if wording.ran(result) and not table.rows:
            yield "No method had a choice to make."
            yield method_table(result)
        yield "Objectives are minimised, in the units of the exported problems." * bool(result["winners"])
        if verbose:
            yield choice_table(result)
        failed = [row for row in result["methods"] if row["status"] != "ran" and row.get("backend")]
        yield absence_table([result if verbose or not wording.ran(result) else {"methods": failed}])


def _winner_table(result: Json) -> Table:
    rows = [[winner["method"], winner["backend"], _margin(winner)] for winner in result.get("winners", ())]
    return Table(["method", "winner", "by how much"], rows)


def _margin(winner: Json) -> str:
    rival = winner["runner_up"]
    if rival is None:
        return "it had no rival"
    if winner["by"] == "objective":
        return f"the objective of {rival} is {figure(100 * winner['excess'], 2)}% worse"
    if winner["by"] == "proof":
        return f"proven optimal; {rival} reached the same objective without a proof"
    factor = figure(winner["factor"], 2)
    return f"level with {rival}" if factor == "1" else f"{factor} times as fast as {rival}"


def _backend_table(result: Json, verbose: bool = False) -> Table:
    """Rows with nothing to choose are left out."""
    sizes = ["variables", "constraints", "problem"] * verbose
    rows = [
        [
            row["name"],
            row["backend"] or "",
            row["solver_status"].replace("_", " ") + ", DISAGREES" * row["disagrees"],
            *("" if row[key] is None else figure(row[key], 7) for key in ("objective", "best_bound")),
            *(f"{row[key]:.4f}" for key in ("build_seconds", "solve_seconds")),
            wording.bound(row, digits=7 if verbose else 4),
            *(str(row[key] or "") for key in sizes),
        ]
        for row in wording.ran(result)
        if not row["nothing_to_choose"]
    ]
    header = ["method", "backend", "status", "objective", "best bound", "build s", "solve s", "bounds"]
    return Table(header + sizes, rows).without_empty_columns()


def _ranking_blocks(document: Json, verbose: bool) -> Iterator[Block]:
    instances = document["instances"]
    failed = sum("error" in instance for instance in instances)
    compared = counted(len(instances) - failed, "model")
    yield f"Compared backends on {compared}" + f"; {failed} failed" * bool(failed)
    counts = ("entered", "wins", "optimal", "timed_out", "failed")
    for entry in document["ranking"]:
        problems = counted(entry["problems"], "choice problem")
        yield Heading(f"{entry['method']}: {problems}, best backend first")
        rows = [
            [
                row["backend"],
                *(str(row[key]) for key in counts),
                "" if row["mean_seconds"] is None else f"{row['mean_seconds']:.4f}",
                "" if row["mean_excess"] is None else f"{figure(100 * row['mean_excess'], 2)}%",
            ]
            for row in entry["backends"]
        ]
        yield Table(["backend", *(key.replace("_", " ") for key in counts), "mean s", "mean excess"], rows)
    if document["ranking"]:
        yield "Times are shifted geometric means. The excess is how far the objective is from the best found."
    for instance in instances if verbose else ():
        for result in instance.get("results", ()):
            yield Heading(f"{instance['file']}: {wording.heading(result)}")
            yield _backend_table(result)
