"""Pieces of the readers' messages."""

from collections.abc import Callable, Iterable

from optbound.errors import ModelError


def quoted(value: object, most: int = 80) -> str:
    """A value from a file, cut short and with its control characters escaped."""
    text = repr(value)
    return text if len(text) <= most else f"{text[: most - 3]}..."


def some(names: Iterable[object], most: int = 3) -> str:
    listed = list(names)
    more = f" and {len(listed) - most} more" if len(listed) > most else ""
    return ", ".join(map(quoted, listed[:most])) + more


def cycle(trail: Iterable[str], again: str) -> str:
    """The loop that closes when `again` is met at the end of `trail`."""
    names = list(trail)
    steps = [*map(quoted, names[names.index(again) :]), quoted(again)]
    return " -> ".join(steps if len(steps) <= 12 else [*steps[:6], "...", *steps[-5:]])


class at:  # a class, since a generator costs several times as much in the readers' loops
    """A context that puts a place in front of the errors raised inside. A function gives it on demand."""

    def __init__(self, place: str | Callable[[], str]) -> None:
        self._place = place

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: object, error: object, traceback: object) -> None:
        if isinstance(error, ModelError) and self._place:
            place = self._place if isinstance(self._place, str) else self._place()
            raise ModelError(f"{place}: {error}") from None
