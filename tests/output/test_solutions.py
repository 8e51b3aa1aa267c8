"""An estimate must not look like a guarantee, in any form of output."""

import pytest

import optbound
from optbound.output import sheets, solutions
from optbound.output.text import blocks_text


@pytest.fixture
def solution(instances):
    """Exact means and totals, whose marks the tests take away."""
    model = optbound.load(instances / "plant" / "mard" / "PLANT.MARD")
    return optbound.solve(model, measure="average", times=100, totals="*", time_limit=60).to_dict()


def line_with(name, blocks):
    return next(line for line in blocks_text(blocks).splitlines() if name in line)


def test_an_estimated_peak_is_no_single_number(solution):
    result = solution["results"][0]
    for certified in (True, False):
        result["certified"] = certified
        row = line_with(result["target"], solutions.overview_blocks(solution, True))
        assert row.count("[") == (0 if certified else 3)  # the mean, the frequency and the peak
        assert ("[" not in solutions.period_rows(result)[0][1]) == certified


def test_an_estimated_end_state_is_marked(solution):
    total = solution["totals"][-1]
    assert "not certified" not in line_with(total["name"], solutions.total_blocks([total]))
    assert "not certified" in line_with(total["name"], solutions.total_blocks([total | {"certified": False}]))


def test_a_table_says_whether_the_failure_frequency_is_certified(solution):
    result = solution["results"][0] | {"failure_frequency": {"lower": 1, "upper": 2, "certified": False}}
    record = sheets.result_record(result)
    assert record["certified"] and record["failure_frequency_certified"] is False
