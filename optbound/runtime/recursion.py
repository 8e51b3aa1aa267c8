"""Recursion and search without the call stack, for input that may be nested to any depth."""

from collections.abc import Callable, Generator, Iterable
from typing import Any, TypeVar

T = TypeVar("T")
Step = Generator[Any, Any, T]  # `result = yield other_step` stands for a recursive call


def descend(step: Step[T]) -> T:
    stack: list[Step[Any]] = [step]
    value: Any = None
    while stack:
        try:
            stack.append(stack[-1].send(value))
            value = None
        except StopIteration as finished:
            stack.pop()
            value = finished.value
    result: T = value
    return result


def reachable(starts: Iterable[T], onward: Callable[[T], Iterable[T]]) -> dict[T, None]:
    """The starts and all that they lead to, the nearest first."""
    seen = dict.fromkeys(starts)
    queue = list(seen)
    for here in queue:
        for there in onward(here):
            if there not in seen:
                seen[there] = None
                queue.append(there)
    return seen
