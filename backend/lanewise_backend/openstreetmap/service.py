"""Asking a shared public service politely: by name, and with pauses when it is busy."""

import time
from collections.abc import Callable, Sequence
from email.utils import parsedate_to_datetime
from importlib.metadata import version
from typing import Any, TypeVar

import httpx

from lanewise import LanewiseError

Result = TypeVar("Result")

BUSY = (429, 500, 502, 503, 504)
LONGEST_PAUSE = 300
REMEDY = "Try again later, or import an .osm.pbf extract of the area."


class ServiceError(LanewiseError):
    """Nominatim or Overpass is switched off, busy or refusing."""


class BusyError(ServiceError):
    """Worth another try, after `seconds` if the service said how long."""

    def __init__(self, what: str, seconds: float = 0) -> None:
        super().__init__(what)
        self.seconds = seconds


def ask(
    service: str,
    read: Callable[[httpx.Response], Result],
    *,
    pauses: Sequence[float],
    wait: Callable[[float], object] = time.sleep,
    **request: Any,
) -> Result:
    """Send a request and `read` its streamed reply, trying again after each of the pauses."""
    headers = {"User-Agent": f"Lanewise/{version('lanewise')} (bike network planning)"}
    for pause in (*pauses, None):
        try:
            with httpx.stream(headers=headers, **request) as reply:
                _check_status(service, reply)
                return read(reply)
        except (httpx.UnsupportedProtocol, httpx.InvalidURL):
            raise ServiceError(
                f"LANEWISE_{service.upper()}_URL is not a web address. Correct it, or unset it."
            ) from None
        except httpx.RequestError:
            busy = BusyError("cannot be reached")
        except BusyError as error:
            busy = error
        if pause is None or busy.seconds > LONGEST_PAUSE:
            break
        wait(max(pause, busy.seconds))
    raise ServiceError(f"OpenStreetMap's {service} service {busy}. {REMEDY}")


def require_url(service: str, url: str) -> None:
    if not url:
        raise ServiceError(
            f"{service} is switched off here. Import a street file, or set "
            f"LANEWISE_{service.upper()}_URL."
        )


def _check_status(service: str, reply: httpx.Response) -> None:
    if reply.status_code in BUSY:
        raise BusyError(f"is busy (HTTP {reply.status_code})", _read_pause(reply))
    if reply.status_code != 200:
        raise ServiceError(
            f"OpenStreetMap's {service} service refused the request (HTTP {reply.status_code}). "
            f"Check LANEWISE_{service.upper()}_URL, or import an .osm.pbf extract of the area."
        )


def _read_pause(reply: httpx.Response) -> float:
    """Retry-After is a number of seconds or a date."""
    text = reply.headers.get("Retry-After", "0")
    try:
        return (
            int(text) if text.isdecimal() else parsedate_to_datetime(text).timestamp() - time.time()
        )
    except ValueError:
        return 0
