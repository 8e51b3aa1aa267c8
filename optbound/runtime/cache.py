"""The one cache for work that several methods, targets or times can share."""

from collections.abc import Callable, Hashable
from functools import wraps
from typing import Any, Concatenate, Literal, ParamSpec, Protocol, TypeVar

from optbound.runtime.budget import Budget

Scope = Literal["structure", "target", "model", "curve", "time", "question"]
"""What a cached value may depend on, beside the function's own arguments.

structure: the system's logic alone. target: that, and the target.
model: the logic and the components. curve: those, the target and the dependence, but not the time.
time: the model and the time. question: everything.
"""


class Scoped(Protocol):
    """What the cache needs of a question."""

    @property
    def shared(self) -> dict[Any, Any]: ...

    def key(self, scope: Scope) -> Hashable: ...


S = TypeVar("S", bound=Scoped)
P = ParamSpec("P")
T = TypeVar("T")


def cached(scope: Scope) -> Callable[[Callable[Concatenate[S, P], T]], Callable[Concatenate[S, P], T]]:
    """Keep the value of a function of a question for all the questions of a run that agree within `scope`.

    Further arguments are part of the key, except a budget, which may end the work but not change its value.
    """

    def decorate(function: Callable[Concatenate[S, P], T]) -> Callable[Concatenate[S, P], T]:
        @wraps(function)
        def lookup(question: S, /, *args: P.args, **keywords: P.kwargs) -> T:
            given = [each for each in args if not isinstance(each, Budget)]
            named = [item for item in keywords.items() if not isinstance(item[1], Budget)]
            key = (function, question.key(scope), *given, *named)
            try:
                value: T = question.shared[key]
            except KeyError:
                pass
            else:
                return value
            # If two threads got here, both go on with the first one's value.
            value = question.shared.setdefault(key, function(question, *args, **keywords))
            return value

        return lookup

    return decorate
