"""Shares one budget among several questions and their methods, on up to two threads."""

import math
import threading
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from dataclasses import asdict, dataclass, field, replace

from optbound.engine import priorities
from optbound.engine.method_run import MethodRun
from optbound.engine.options import Options
from optbound.engine.priorities import Outlook
from optbound.engine.race import Race
from optbound.questions.question import Question
from optbound.runtime import clock
from optbound.runtime.budget import Budget, OutOfTime

Watcher = Callable[[Sequence[Race]], None]

# Tuning: by the plant models of benchmarks/fault_trees.py.
_FAIRNESS = 3  # the widest question is passed over once it had this many times the least served one's time
_FAIRNESS_IN_TOTALS = 30  # a few sequences make up most of a total's width
_SLICE = 0.02  # seconds that a question keeps the turn, so that choosing among many costs little
_ALONE = 0.1  # seconds in which most questions are settled, and a second thread would only be in the way
_BEFORE_ALL = -1e-9  # a cost below that of any method


def run_until_done(races: Sequence[Race], budget: Budget, watch: Watcher | None = None) -> bool:
    """Give turns until every race is finished or the time is up. Returns whether Ctrl-C ended it.

    `watch` is called after every turn of the calling thread.
    """
    interrupted = False
    try:
        _Scheduler(races, budget).run(watch)
    except KeyboardInterrupt:
        interrupted = True
    for race in races:
        race.close(replace(budget, deadline=math.inf))
    return interrupted


def solve_one(question: Question, options: Options, budget: Budget, watch: Watcher | None = None) -> Race:
    """The race on one question, run to the gap of the options. Ctrl-C is passed on."""
    race = Race(question, options, clock.now())
    if run_until_done([race], replace(budget, gap=options.gap), watch):
        raise KeyboardInterrupt
    return race


@dataclass(frozen=True)
class _Revocable(Budget):
    """A budget that ends early once its question needs no more work."""

    revoked: threading.Event = field(default_factory=threading.Event)

    def remaining(self) -> float:
        return 0.0 if self.revoked.is_set() else super().remaining()

    def expired(self) -> bool:
        return self.revoked.is_set() or super().expired()


class _Scheduler:
    """The turns of one run, of which the calling thread takes most as it moves from question to question.

    A second thread serves the same question when another method is due, so that a long step starves nobody
    and an outside solver leaves no core idle.
    """

    def __init__(self, races: Sequence[Race], budget: Budget) -> None:
        self._races, self._budget = races, budget
        self._unfinished = list(races)
        self._budgets = {race: _Revocable(**asdict(budget)) for race in races}
        self._busy: dict[MethodRun, tuple[Race, float]] = {}  # with the time at which the turn began
        self._busy_since: dict[Race, float] = {}
        self._current: Race | None = None
        self._winners: dict[str, str | None] = {}  # by target, the method that settled it at another time
        self._changed = threading.Condition()
        self._over = threading.Event()
        self._error: BaseException | None = None

    def run(self, watch: Watcher | None) -> None:
        second = threading.Thread(target=self._serve_beside, daemon=True)
        if self._budget.threads > 1 and any(race.options.threads > 1 for race in self._races):
            second.start()
        interrupted = False
        try:
            while self._unfinished and not self._budget.expired():
                self._serve(_next_in_line(self._unfinished), watch)
        except KeyboardInterrupt:
            interrupted = True
            raise
        finally:
            self._over.set()
            for budget in self._budgets.values():
                budget.revoked.set()
            if second.is_alive():
                with clock.winding_up() if interrupted else nullcontext():
                    second.join()
        if self._error:
            raise self._error

    def _serve(self, race: Race, watch: Watcher | None) -> None:
        turn = self._budget.within(_SLICE)
        if not race.turns:
            began = clock.now()
            try:
                race.question.prepare(self._budget)
                for run in race.runs:  # admitted here, before the second thread sees the race
                    if run.method.name == self._winners.get(race.question.target):
                        run.cost = _BEFORE_ALL
            except OutOfTime:
                return
            finally:
                race.seconds += clock.now() - began
        self._current = race
        while True:
            if not self._take_turn(race):
                with self._changed:
                    self._changed.wait(_SLICE / 4 if self._busy else 0)
            if self._error:
                raise self._error
            if watch:
                watch(self._races)
            with self._changed:
                done = race.finished and (race.settled or race not in self._busy_since)
            if done:
                self._unfinished.remove(race)
                self._winners[race.question.target] = race.winner
            if done or turn.expired():
                return

    def _serve_beside(self) -> None:
        alone = min(_ALONE, self._budget.remaining() / 10)
        try:
            while not self._over.wait(_SLICE / 2):
                while (race := self._current) and self._outlook(race).spent >= alone:
                    if not self._take_turn(race):
                        break
        except BaseException as error:
            self._error = error
            for budget in self._budgets.values():
                budget.revoked.set()

    def _outlook(self, race: Race) -> Outlook:
        now = clock.now()
        spent = race.seconds + now - self._busy_since.get(race, now)
        return Outlook(spent, self._budget.remaining() / max(len(self._unfinished), 1))

    def _take_turn(self, race: Race) -> bool:
        """Step the method that is due, if there is one."""
        budget = self._budgets[race]
        with self._changed:
            if race.settled or budget.expired() or (run := self._due(race)) is None:
                return False
            if not run.method.anytime:
                run.share = min(priorities.share_for(run, race, self._outlook(race)), budget.remaining())
            began, race.turns, run.started = clock.now(), race.turns + 1, True
            self._busy[run] = race, began
            self._busy_since.setdefault(race, began)
        try:
            if run.method.anytime:
                race.advance(run, budget)
            else:
                race.drain(run, budget.within(run.share))
        finally:
            with self._changed:
                now = clock.now()
                if run.share and priorities.deserves_more(run, now - began, self._outlook(race).left):
                    run.stop()
                    run.ended = None
                del self._busy[run]
                if all(other is not race for other, _ in self._busy.values()):
                    race.seconds += now - self._busy_since.pop(race)
                if race.settled:
                    budget.revoked.set()
                self._changed.notify_all()
        return True

    def _due(self, race: Race) -> MethodRun | None:
        """The first in line that may run beside the busy one, unless that one is still ahead of it."""
        now, ahead = clock.now(), math.inf
        for place, run in priorities.queue(race, self._outlook(race)):
            if run in self._busy:
                used, running = run.row.seconds, now - self._busy[run][1]
                # Its place moves on with the step under way, at the rate of its weight.
                ahead = place + running * max(place / used if used and run.method.anytime else 1.0, 1.0)
            elif place > ahead:
                return None
            elif not any(_conflict(run, other) for other in self._busy):
                return run
        return None


def _conflict(a: MethodRun, b: MethodRun) -> bool:
    """Methods that build diagrams share the state of their searches, and use both cores by themselves."""
    return a.method is b.method or (a.method.builds and b.method.builds)


def _next_in_line(races: Sequence[Race]) -> Race:
    """The widest, among those that have not had far more than their share."""
    for race in races:
        if not race.turns:
            return race
    in_totals = bool(races[0].options.totals)
    fairness = _FAIRNESS_IN_TOTALS if in_totals else _FAIRNESS
    allowance = fairness * min(race.seconds for race in races) + _SLICE
    width = _width_in_totals if in_totals else lambda race: race.bounds.gap
    return max((race for race in races if race.seconds <= allowance), key=lambda r: (width(r), -r.seconds))


def _width_in_totals(race: Race) -> float:
    frequency = race.question.frequency
    return frequency.upper * (race.bounds.q_hi - race.bounds.q_lo) if frequency else 0.0
