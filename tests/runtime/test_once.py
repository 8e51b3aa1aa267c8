import math
from concurrent.futures import ThreadPoolExecutor
from threading import Event
from types import SimpleNamespace

import numpy as np
import pytest

from optbound.runtime.budget import Budget, OutOfTime
from optbound.runtime.once import once


def test_the_key_is_the_owner_and_the_positional_arguments_but_no_budget():
    @once
    def make(owner, table, budget, guide=0):
        return object()

    owner = SimpleNamespace()
    first = make(owner, np.ones(2), Budget())
    assert make(owner, np.ones(2), Budget(gap=0.5), guide=1) is first
    assert first not in (make(owner, np.zeros(2), Budget()), make(SimpleNamespace(), np.ones(2), Budget()))


def test_a_second_thread_waits_until_its_deadline_and_a_failure_is_not_kept():
    owner, begun, go_on = SimpleNamespace(), Event(), Event()

    @once
    def make(owner, budget):
        if begun.is_set():
            return "second try"
        begun.set()
        go_on.wait()
        raise MemoryError

    with ThreadPoolExecutor(1) as pool:
        first = pool.submit(make, owner, Budget())
        try:
            begun.wait()
            with pytest.raises(OutOfTime):
                make(owner, Budget(deadline=-math.inf))
        finally:
            go_on.set()
    assert isinstance(first.exception(), MemoryError) and make(owner, Budget()) == "second try"
