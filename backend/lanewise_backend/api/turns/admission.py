"""Which requests the API computes itself, which go to the background, and which are refused.

A caller is a person with all of their tokens, or all who visit one study by its links. Scores,
saves and other quick requests run in the API: twice as many at once as there are cores, from 4 to
20, and one of each caller's.

Long requests run in a background process, at the workers' priority and on one core fewer: 4 at
once, and one of each caller's. On a study whose links times zones reach a million, these are
`utility`, over twice the study's time limit, weighing a plan's projects, corridors of a plan with
over 40 parts, exports and comparing over 6 plans. So are study or layer uploads over 1 MB, and a
caller's quick requests beyond 6 at once. That process starts when first needed, which takes a few
seconds, and holds its own copies of studies.

Turns go round the callers who wait, and a request that waits for another's preparation or answer
holds none. A caller with 50 waiting gets 429 with `Retry-After`, at most four times a second.
Without accounts everyone is one caller, with every quick turn and two in the background.
"""

import hashlib
from collections import Counter
from collections.abc import AsyncIterator, Hashable, Iterator, Mapping
from contextlib import asynccontextmanager, contextmanager, nullcontext
from functools import partial
from typing import Any

from fastapi import Depends, Request, Response

from lanewise.compiled import count_threads
from lanewise_backend.api.dependencies import SessionDep
from lanewise_backend.api.identity import read_address
from lanewise_backend.api.turns.fair_queue import FairQueue
from lanewise_backend.api.turns.limits import LinkLimits, Refusals
from lanewise_backend.api.turns.relay import Relay, read_body
from lanewise_backend.config import MEGABYTE, Config
from lanewise_backend.errors import TooManyError
from lanewise_backend.store.cache import BEFORE_OPENING
from lanewise_backend.store.tables import StudyRecord

LARGE_STUDY = 1_000_000  # links times zones. Below this, nothing takes as long as a process's start
LARGE_UPLOAD = MEGABYTE
MOST_QUICK_AT_ONCE = 6  # from one caller; as many as a browser sends
MOST_WAITING = 50  # from one caller, in each queue
RETRY_SECONDS = 5


class LongWork(Exception):
    """Stops a request that has changed nothing yet, so that it is answered in the background."""

    def __init__(self, preparation: Hashable = (), *, is_overflow: bool = False) -> None:
        self.preparation, self.is_overflow = preparation, is_overflow


class Admission:
    """The state of one API process. Used only on the event loop, so it needs no lock."""

    def __init__(self, config: Config) -> None:
        # Enough that a slow one does not hold up quick ones, and at most half of the API's threads.
        self.quick = FairQueue(min(max(4, 2 * count_threads()), 20))
        self.long = FairQueue(4)  # each may need as much memory as a job
        self.relay = Relay(config)
        self._is_shared = config.accounts
        self._links, self._refusals = LinkLimits(), Refusals()
        self._quick_requests: Counter[Hashable] = Counter()  # waiting or running, by caller

    @asynccontextmanager
    async def admit(self, request: Request) -> AsyncIterator[None]:
        """Hold a turn in this process, or raise LongWork or TooManyError."""
        caller, study = _name_caller(request), getattr(request.state, "study", None)
        if not request.state.caller.is_signed_in:
            async with self._refusals.pace(read_address(request)):
                self._links.count(read_address(request), request.state.study.id)
        if self._is_shared and self._quick_requests[caller] >= MOST_QUICK_AT_ONCE:
            raise LongWork(is_overflow=True)
        if int(request.headers.get("content-length", 0)) > LARGE_UPLOAD:
            raise LongWork
        with self._count_quick(caller):
            async with self._wait(self.quick, request, (study.id, study.version) if study else ()):
                yield

    @staticmethod
    async def answer_in_background(request: Request, work: Exception) -> Response:
        """The handler of LongWork."""
        assert isinstance(work, LongWork)
        self: Admission = request.state.admission
        # Still counted, so that a flood stays in the background for as long as it lasts.
        with self._count_quick(_name_caller(request)) if work.is_overflow else nullcontext():
            async with self._wait(self.long, request, work.preparation):
                if await request.is_disconnected():
                    raise TooManyError("The caller left while the request waited.")
                reply = await self.relay.send(request)
        request.state.dispatcher.wake()  # it may have queued a job
        return reply

    @asynccontextmanager
    async def _wait(
        self, queue: FairQueue, request: Request, preparation: Hashable
    ) -> AsyncIterator[None]:
        caller, half = _name_caller(request), queue.turns // 2
        # The same question twice has one answer, which the engine remembers for the second.
        body = hashlib.sha256(await read_body(request) or b"").digest()
        question = (request.scope["path"], request.scope["query_string"], body)
        own = 1 if self._is_shared else queue.turns if queue is self.quick else half
        limits: dict[Hashable, int] = {caller: own}  # without accounts, everyone is one caller
        if preparation:
            limits[question] = 1
        if not request.state.caller.is_signed_in:
            limits["all links"] = half
        async with self._refusals.pace(caller):
            if queue.count_waiting(caller) >= MOST_WAITING:
                raise TooManyError(
                    f"{MOST_WAITING} requests of yours, or of this link's visitors, are waiting "
                    "already. Send fewer at once, and try again in a few seconds.",
                    retry_seconds=RETRY_SECONDS,
                )
        async with queue.take_turn(caller, limits, preparation or object()):
            yield

    @contextmanager
    def _count_quick(self, caller: Hashable) -> Iterator[None]:
        self._quick_requests[caller] += 1
        try:
            yield
        finally:
            self._quick_requests -= Counter([caller])


def expect_long(request: Request) -> None:
    """Call before `open_study`, if this request is long work on a large study."""
    request.state.is_long = True


async def take_turn(request: Request, session: SessionDep) -> AsyncIterator[None]:
    admission: Admission | None = request.state.admission
    if admission is None:  # this is the background process
        yield
        return
    async with admission.admit(request):
        session.info[BEFORE_OPENING] = partial(_stop_if_long, request)
        yield


async def _mark_long(request: Request) -> None:
    expect_long(request)


IN_TURN = [Depends(take_turn, scope="function")]
LONG_IN_TURN = [Depends(_mark_long), *IN_TURN]


def _stop_if_long(request: Request, study: StudyRecord, changes: Mapping[str, Any]) -> None:
    if "is_long" not in request.scope["state"] and not _is_slow_to_score(study, changes):
        return
    counts = study.summary["counts"]
    if counts["links"] * counts["zones"] >= LARGE_STUDY:
        route = request.scope["route"].name
        raise LongWork((study.id, study.version, tuple(sorted(changes.items())), route))


def _is_slow_to_score(study: StudyRecord, changes: Mapping[str, Any]) -> bool:
    """`utility` finds three routes for each trip. Twice the time reaches four times the area."""
    settings = {**study.settings, **changes}
    return settings["measure"] == "utility" or settings["minutes"] > 2 * study.settings["minutes"]


def _name_caller(request: Request) -> Hashable:
    """A person is one caller with all their tokens, and so are all visitors to a study by link."""
    caller = request.state.caller
    return ("user", caller.user_id) if caller.is_signed_in else ("link", request.state.study.id)
