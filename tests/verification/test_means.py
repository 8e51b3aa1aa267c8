"""A saved average or mean time to failure is proved again, and an edited one is rejected."""

import math

import pytest

import optbound
from optbound.analyses.average import SAVED
from optbound.engine.result import checksum
from optbound.verification.document import verify
from tests.bounds.repair.chains import cut_system, exponential, repaired

TESTED = {"life": exponential(1e-5), "test": {"interval": 4380}}
PAIR = cut_system({"a": TESTED, "b": TESTED}, [["a", "b"]])


def scale(key, end, factor):
    def edit(result):
        result[key][end] *= factor

    return edit


@pytest.mark.parametrize(
    ("edit", "verdict"),
    [
        (lambda result: None, "reproved"),
        (scale("peak", "upper", 2), "reproved"),
        (lambda result: result.update(unreliability={"lower": 5e-4, "upper": 5e-4}), "rejected"),
        (lambda result: result.update(reliability={"lower": 1.0, "upper": 1.0}), "rejected"),
        (lambda result: result["peak"].update(lower=0, upper=1e-3), "rejected"),
        (lambda result: result["failure_frequency"].update(lower=0, upper=1e-7), "rejected"),
        (lambda result: result["sil"].update(lower=4), "rejected"),
        (scale("peak", "lower", math.nan), "rejected"),
    ],
)
def test_a_saved_average_is_proved_again_even_with_its_checksum_redone(edit, verdict):
    model = optbound.build(PAIR)
    document = optbound.solve(model, times=[8760], measure="average", time_limit=600).to_dict()
    [saved] = document["results"]
    edit(saved)
    saved["checksum"] = checksum(saved, SAVED)
    assert [check.verdict for check in verify(document, model, 600)] == [verdict]


@pytest.mark.parametrize("spec", [repaired(0.1, 1), {"life": exponential(0.1)}])
def test_a_saved_mean_time_is_proved_again(spec):
    data = cut_system(dict.fromkeys("ab", spec), [["a", "b"]])
    model = optbound.build(data)
    document = optbound.solve(model, mttf=True, time_limit=600).to_dict()
    [saved] = document["mean_time_to_failure"]
    assert [check.verdict for check in verify(document, model, 600)] == ["reproved"]
    saved |= {"lower": 1.01 * saved["lower"], "upper": 1.01 * saved["upper"], "gap": 1}
    assert "altered" in verify(document, model, 600)[0].remark
    saved["checksum"] = checksum(saved)
    [check] = verify(document, model, 600)
    assert check.verdict == "rejected" and "outside" in check.remark
