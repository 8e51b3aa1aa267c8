"""Mission times as people write them."""

import math
from fractions import Fraction

from optbound.errors import ModelError
from optbound.formats.common import limits
from optbound.formats.common.wording import quoted


def parse_times(text: str) -> list[float]:
    """A number, "inf", or START:STOP:STEP, which includes STOP when a step lands on it."""
    try:
        numbers = [float(part) for part in text.split(":")]
    except ValueError:
        numbers = []
    if len(numbers) not in (1, 3):
        raise ModelError(f"a time is a number or START:STOP:STEP, not {quoted(text)}")
    if not all(number >= 0 for number in numbers):
        raise ModelError(f"a time must not be negative or NaN, but is {quoted(text)}")
    if len(numbers) == 1:
        return numbers
    if math.inf in numbers or numbers[2] == 0 or numbers[1] < numbers[0]:
        raise ModelError(f"the time range {quoted(text)} needs finite START <= STOP and a positive STEP")
    start, stop, step = (Fraction(repr(number)) for number in numbers)  # in decimal, so 0:0.3:0.1 ends at 0.3
    count = (stop - start) // step + 1
    if count > limits.TIMES:
        raise ModelError(f"the time range {quoted(text)} has more than {limits.TIMES:,} points")
    return [float(start + index * step) for index in range(count)]
