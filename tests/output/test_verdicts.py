from optbound.output.text import blocks_text
from optbound.output.verdicts import verdict_blocks
from optbound.version import __version__


def shown(*verdicts, saved_by=__version__):
    checks = [{"subject": f"s{i}", "verdict": verdict, "remark": ""} for i, verdict in enumerate(verdicts)]
    return blocks_text(verdict_blocks(checks, saved_by, everything=False))


def test_unconfirmed_is_not_called_false_or_accepted():
    text = shown("reproved", "unconfirmed", saved_by="0.1.0")
    assert text.startswith("UNCONFIRMED: not known to be false") and "saved by optbound 0.1.0" in text
    assert shown("unconfirmed", "rejected").startswith("REJECTED")
    assert shown("reproved", "recomputed").splitlines()[0] == "accepted"


def test_a_rejection_is_never_among_the_hidden_rows():
    text = shown(*["replayed"] * 100, "rejected")
    assert text.splitlines()[1].split() == ["s100", "rejected"] and len(text.splitlines()) <= 20
