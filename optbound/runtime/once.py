"""Values that are dear to make, and that several threads may ask for at the same moment."""

from collections.abc import Callable
from functools import wraps
from threading import Lock
from typing import Any, TypeVar, cast

import numpy as np

from optbound.runtime.budget import Budget

Function = TypeVar("Function", bound=Callable[..., Any])

_POLL_SECONDS = 0.01  # Tuning: how often a waiting thread looks at its own deadline


def once(function: Function) -> Function:
    """Keep a function's values on its first argument, so that they are freed with it.

    The other positional arguments are the key, except a budget. Keyword arguments may only guide the work.
    The first thread that asks makes the value. Others wait, as far as their budgets allow.
    """

    @wraps(function)
    def lookup(owner: object, /, *args: Any, **guides: Any) -> Any:
        budget = next((each for each in args if isinstance(each, Budget)), Budget())
        given = (
            each.tobytes() if isinstance(each, np.ndarray) else each for each in args if each is not budget
        )
        lock, made = vars(owner).setdefault("_once", {}).setdefault((function, *given), (Lock(), []))
        while not lock.acquire(timeout=_POLL_SECONDS):
            budget.check()
        try:
            if not made:
                made.append(function(owner, *args, **guides))
            return made[0]
        finally:
            lock.release()

    return cast(Function, lookup)
