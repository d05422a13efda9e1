"""The clock, the cancel flag and the progress reports of one optimization."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, wait
from contextlib import contextmanager
from dataclasses import dataclass
from math import inf
from threading import Event
from time import monotonic

from lanewise.access import Score

REPORT_EVERY = 0.25  # seconds
SCORING_SHARE = 0.05  # of the time may go to scoring plans for show


@dataclass(frozen=True)
class Progress:
    """Where an optimization stands.

    Attributes:
        stage: What it is doing, in a planner's words.
        fraction: How much of the work is done, from 0 to 1.
        seconds: The time spent optimizing.
        best: The best plan so far, scored on all trips, or None.
    """

    stage: str
    fraction: float
    seconds: float
    best: Score | None


class StoppingCriterion:
    """Tells a method when to stop, and passes on its progress.

    Any thread may ask whether it has `expired`; only the caller's thread may `report`.
    """

    def __init__(
        self,
        seconds: float | None = None,
        *,
        cancelled: Callable[[], bool] | None = None,
        progress: Callable[[Progress], None] | None = None,
        score: Callable[[Iterable[int]], Score] | None = None,
    ) -> None:
        self.limit = inf if seconds is None else seconds
        self.stopped = "finished"  # or "time" or "cancelled", once `expired` has said so
        self._cancelled, self._progress, self._score = cancelled, progress, score
        self._started = monotonic()
        self._paused_at: float | None = None
        self._next_report = self._next_scoring = 0.0
        self._best: frozenset[int] | None = None
        self._shown: Score | None = None

    @property
    def seconds(self) -> float:
        """The time spent optimizing."""
        return (self._paused_at or monotonic()) - self._started

    @property
    def remaining(self) -> float:
        return max(0.0, self.limit - self.seconds)

    def expired(self) -> bool:
        if self.stopped != "cancelled" and self._cancelled is not None and self._cancelled():
            self.stopped = "cancelled"
        elif self.stopped == "finished" and self.remaining == 0:
            self.stopped = "time"
        return self.stopped != "finished"

    def is_cancelled(self) -> bool:
        return self.expired() and self.stopped == "cancelled"

    def share(self, seconds: float | None = None) -> "StoppingCriterion":
        """Return a silent criterion for one step, which also expires when this one does."""
        return StoppingCriterion(
            min(self.remaining, inf if seconds is None else seconds), cancelled=self.expired
        )

    @contextmanager
    def step(self, begins: float, ends: float) -> Iterator["StoppingCriterion"]:
        """Give a criterion for the work between these shares of the time limit and the progress."""
        step = _Step(self, begins, ends)
        yield step
        if self.stopped == "finished":
            self.stopped = step.stopped

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Stop the clock for preparation that is cached, which the time limit does not cover."""
        self._paused_at = monotonic()
        try:
            yield
        finally:
            self._started += monotonic() - self._paused_at
            self._paused_at = None

    def report(
        self, stage: str, *, fraction: float | None = None, best: Iterable[int] | None = None
    ) -> None:
        """Pass on progress, now and then. The fraction is by default that of the time limit."""
        if self._progress is None:
            return
        if best is not None:
            self._best = frozenset(best)
        now = monotonic()
        if now < self._next_report:
            return
        if self._best is not None and self._score is not None and now >= self._next_scoring:
            self._shown, self._best = self._score(self._best), None
            self._next_scoring = now + (monotonic() - now) / SCORING_SHARE
        self._progress(Progress(stage, self._find_done(fraction), self.seconds, self._shown))
        self._next_report = monotonic() + REPORT_EVERY

    def _find_done(self, fraction: float | None) -> float:
        return min(max(fraction or 0.0, self.seconds / self.limit if self.limit else 1.0), 1.0)


class _Step(StoppingCriterion):
    """A part of the `whole`, through which it reports. Time that it saves goes to later parts."""

    def __init__(self, whole: StoppingCriterion, begins: float, ends: float) -> None:
        super().__init__(
            whole.remaining * (ends - begins) / (1 - begins), cancelled=whole.is_cancelled
        )
        self._whole, self._begins, self._ends = whole, begins, ends

    @contextmanager
    def paused(self) -> Iterator[None]:
        with self._whole.paused(), super().paused():
            yield

    def report(
        self, stage: str, *, fraction: float | None = None, best: Iterable[int] | None = None
    ) -> None:
        done = self._begins + (self._ends - self._begins) * self._find_done(fraction)
        self._whole.report(stage, fraction=done, best=best)


def wait_for_threads(running: Sequence[Future], done: Event, report: Callable[[], None]) -> None:
    """Report now and then until every thread ends or one fails, then tell the rest to stop."""
    try:
        while wait(running, REPORT_EVERY, "FIRST_EXCEPTION").not_done:
            if any(future.done() and future.exception() for future in running):
                break
            report()
    finally:
        done.set()  # whatever ends the wait must not leave threads searching
