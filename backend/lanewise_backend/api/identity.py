"""Who sent a request, by its bearer token or its cookies."""

import hmac

from fastapi import Response
from sqlalchemy.orm import Session
from starlette.requests import HTTPConnection

from lanewise_backend.accounts.credentials import find_credentials, make_csrf_token
from lanewise_backend.accounts.roles import Caller
from lanewise_backend.errors import SignInError

SESSION_COOKIE, LINKS_COOKIE = "lanewise_session", "lanewise_links"
CSRF_HEADER = "X-CSRF-Token"
MAX_LINKS_HELD = 20


def identify(request: HTTPConnection, session: Session) -> Caller:
    if not request.state.config.accounts:
        return Caller(is_admin=True)
    scheme, _, bearer = request.headers.get("authorization", "").partition(" ")
    if scheme.lower() == "bearer":  # a proxy in front may use another scheme for itself
        found = find_credentials(session, [bearer.strip()], "token", "link")
        if not found:
            raise SignInError("This token is wrong, revoked or expired. Make a new one.")
    else:
        found = []
        if secret := request.cookies.get(SESSION_COOKIE):
            found += find_credentials(session, [secret], "session")
        if links := list_links(request):
            found += find_credentials(session, links, "link")
    linked = frozenset(credential.study_id for credential, _ in found if credential.study_id)
    for credential, user in found:
        if user:
            session_id = credential.id if credential.kind == "session" else None
            return Caller(user, session_id, linked, user.is_admin)
    return Caller(linked=linked)


def list_links(request: HTTPConnection) -> list[str]:
    return [key for key in request.cookies.get(LINKS_COOKIE, "").split(".") if key][:MAX_LINKS_HELD]


def has_csrf_token(request: HTTPConnection) -> bool:
    expected = make_csrf_token(request.cookies[SESSION_COOKIE])
    return hmac.compare_digest(request.headers.get(CSRF_HEADER, "").encode(), expected.encode())


def read_address(request: HTTPConnection) -> str:
    return request.client.host if request.client else ""


def set_cookie(
    request: HTTPConnection, response: Response, name: str, value: str, *, days: float
) -> None:
    secure = request.url.scheme == "https" or request.state.config.origin.startswith("https:")
    response.set_cookie(
        name, value, max_age=int(days * 86_400), httponly=True, samesite="lax", secure=secure
    )
