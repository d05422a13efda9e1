"""Requests that compute take turns, so that a crowd of them leaves memory and threads for maps."""

from collections.abc import AsyncIterator

from anyio import Semaphore
from fastapi import Request

from lanewise.access.compiled import count_threads
from lanewise_backend.api.access import needs


def make_turns() -> Semaphore:
    # Enough that a slow one does not hold up quick ones, and at most half of the API's threads.
    return Semaphore(min(max(4, 2 * count_threads()), 20))


async def take_turn(request: Request) -> AsyncIterator[None]:
    if request.method == "POST" and request.scope["route"].openapi_extra == needs("viewer"):
        async with request.state.turns:
            yield
    else:
        yield
