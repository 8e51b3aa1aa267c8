import pytest

from optbound.output.comparisons import _margin


@pytest.mark.parametrize(
    ("factor", "words"), [(1.0, "level with b"), (1.02, "level with b"), (2.5, "2.5 times")]
)
def test_equal_times_are_called_level(factor, words):
    assert _margin({"runner_up": "b", "by": "time", "factor": factor}).startswith(words)
