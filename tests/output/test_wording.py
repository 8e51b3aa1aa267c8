import json
import math
import random
import re
from decimal import Decimal
from fractions import Fraction

import pytest

from optbound.output import wording
from optbound.output.json_text import json_text
from optbound.output.text import table_text
from optbound.output.wording import Table


def ends(lower, upper):
    return {"lower": lower, "upper": upper}


def around(x, width=1e-14):
    return ends(x * (1 - width), x * (1 + width))


@pytest.mark.parametrize(
    ("given", "shown"),
    [
        (around(0.001), "0.001 (12 digits guaranteed)"),
        (around(1 / 3, 2e-10), "0.333333333 (9 digits guaranteed)"),
        (around(1.87e-20), "1.87e-20 (12 digits guaranteed)"),
        (ends(0.0, 0.0), "0 (exactly)"),
        (ends(0.0, 5e-324), "[0, 4.940657e-324]"),
        (ends(0.25, 0.25 + 2**-24), "[0.25, 0.25000006]"),
    ],
)
def test_an_exact_answer_is_one_number(given, shown):
    assert wording.guaranteed(given) == shown


def test_a_value_on_a_rounding_boundary_gets_another_digit():
    assert wording.value(around(0.12345675)) == "0.12345675"


def test_infinite_and_negative_ends():
    assert wording.brief(ends("inf", "inf")) == "infinite"
    assert wording.brief(ends(12.0, "inf")) == "[12, inf]"
    assert wording.brief(ends(-0.25004, -0.25001)) == "-0.2500"
    assert wording.brief(ends(1210.0, 1240.0)) == "1.2e3"
    assert wording.brief(ends(-3e-15, 4.1e-15)) == "0 +- 5e-15"
    assert wording.brief(around(1.0)) == "1.000"


@pytest.mark.parametrize("spell", [wording.value, wording.brief, wording.guaranteed])
def test_every_digit_shown_holds_for_the_whole_interval(spell):
    rng, single = random.Random(1), 0
    for _ in range(3000):
        x = rng.choice([1, 1, -1]) * round(rng.random(), rng.randint(1, 17)) * 10.0 ** rng.randint(-20, 12)
        x = rng.choice([x, x, 1 - 10 ** -rng.uniform(1, 16)])
        lower, upper = sorted(around(x, 10 ** -rng.uniform(0, 17)).values())
        shown = spell(ends(lower, upper))
        if shown.startswith("["):
            low, high = map(Fraction, shown.strip("[]").split(","))
            assert low <= Fraction(lower) and Fraction(upper) <= high
            continue
        single += 1
        number = Decimal(shown.split()[0])
        claimed = re.search(r"(\d+) digits", shown)
        last = number.adjusted() + 1 - int(claimed[1]) if claimed else number.as_tuple().exponent
        for end in (lower, upper):
            assert abs(Fraction(end) - Fraction(number)) <= Fraction(10) ** last / 2, (shown, lower, upper)
    assert single > 1000


@pytest.mark.parametrize(
    ("share", "shown"),
    [
        (ends(0.1236, 0.1294), "12.3 to 13.0%"),
        (ends(0.0008, 0.9996), "<0.1 to 100.0%"),
        (ends(0.0, 1e-5), "0.0 to <0.1%"),
        (around(0.25), "25.0%"),
        (1e-5, "<0.1%"),
    ],
)
def test_a_range_of_shares_is_rounded_outward(share, shown):
    assert wording.percent(share) == shown


def test_words_wrap_and_numbers_do_not():
    interval = "[0.12345678901234567, 0.12345678901234568]"
    lines = table_text(Table([], [["x" * 70, "word " * 12], ["y", interval]])).splitlines()
    assert len(lines) == 4 and max(map(len, lines[:3])) <= 100 and lines[3].endswith(interval)


def test_json_text_reads_back_and_refuses_nan():
    document = {"a": [{"choice": {"pairs": [[["é"], []]] * 3}, "b": {}}, None], "c": [[[[[[[[1.5]]]]]]]]}
    assert json.loads(json_text(document)) == document
    assert sum("pairs" in line and line.count("u00e9") == 3 for line in json_text(document).splitlines()) == 1
    with pytest.raises(ValueError, match="Out of range"):
        json_text({"a": [math.nan]})
