"""What is shown of a verification."""

from collections import Counter
from collections.abc import Iterator, Sequence

from optbound.output.wording import Block, Heading, Json, Table
from optbound.version import __version__

_ONE_SCREEN = 16  # Tuning: checks
_WORST_FIRST = ("rejected", "unconfirmed", "not checked", "reproved")


def verdict_blocks(checks: Sequence[Json], saved_by: object, everything: bool) -> Iterator[Block]:
    counts = Counter(check["verdict"] for check in checks)
    if counts["rejected"]:
        yield Heading("REJECTED")
    elif counts["unconfirmed"]:
        yield Heading(
            "UNCONFIRMED: not known to be false, but not proved again; a longer --time-limit may do it"
        )
    else:
        yield Heading("accepted" + ", except for what is not checked" * bool(counts["not checked"]))
    shown = checks
    if len(checks) > _ONE_SCREEN and not everything:
        order = {verdict: rank for rank, verdict in enumerate(_WORST_FIRST)}
        shown = sorted(checks, key=lambda check: order.get(check["verdict"], len(order)))[:_ONE_SCREEN]
    yield Table([], [[check["subject"], check["verdict"], check["remark"]] for check in shown])
    if len(shown) < len(checks):
        summary = ", ".join(f"{count:,} {verdict}" for verdict, count in counts.items())
        yield f"Of all {len(checks):,} checks: {summary}. --verbose lists them."
    if saved_by != __version__ and counts.keys() & {"rejected", "unconfirmed", "reproved"}:
        yield f"It was saved by optbound {saved_by}; this is {__version__}."
