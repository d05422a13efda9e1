"""Who may call a route. Every route passes through `check_access`, and nothing else decides.

Under /studies/{study_id}, GET needs a viewer and any other method an editor, unless the route says
otherwise with `needs`. Any other route must say what it needs, or nobody may call it.
"""

from typing import Any, Literal

from fastapi import Request
from sqlalchemy.orm import Session

from lanewise_backend.accounts.roles import ROLES, Caller, find_role
from lanewise_backend.api.dependencies import SessionDep
from lanewise_backend.api.identity import CSRF_HEADER, SESSION_COOKIE, has_csrf_token, identify
from lanewise_backend.errors import ForbiddenError, NotFoundError, SignInError
from lanewise_backend.store.studies import NO_SUCH_STUDY
from lanewise_backend.store.tables import StudyRecord

# "session" is a user who signed in with a password: a leaked token must not make more tokens.
Need = Literal["anyone", "user", "session", "admin", "viewer", "editor", "owner"]


def needs(need: Need) -> dict[str, Any]:
    """Give this to a route as `openapi_extra`, so that the rule enforced is the one documented."""
    return {"x-needs": need}


def choose_need(method: str, operation: dict[str, Any], *, in_study: bool) -> str | None:
    stated = operation.get("x-needs")
    if not in_study:
        return None if stated in ROLES else stated
    if stated is None:
        return "viewer" if method.upper() == "GET" else "editor"
    return stated if stated in ROLES else None


def check_access(request: Request, session: SessionDep) -> None:
    study_id = request.path_params.get("study_id")
    operation = request.scope["route"].openapi_extra or {}
    need = choose_need(request.method, operation, in_study=study_id is not None)
    if need is None:
        raise ForbiddenError("This route does not say who may call it, so nobody may.")
    caller = request.state.caller = identify(request, session)
    request.state.username = caller.user and caller.user.username  # for the log
    changes = request.method != "GET" and need != "anyone"
    if changes and caller.session_id and not has_csrf_token(request):
        raise ForbiddenError(f"The {CSRF_HEADER} header is missing or old. Reload the page.")
    if study_id is None:
        _check_person(caller, need)
    else:
        request.state.study = _check_role(session, caller, study_id, need)
    session.commit()  # frees the connection while the request waits for its next thread


def document_access(document: dict[str, Any]) -> None:
    """Write each route's need, and the ways to sign in, into the OpenAPI document."""
    document["components"]["securitySchemes"] = {
        "token": {"type": "http", "scheme": "bearer", "description": "An API token or link key."},
        "session": {"type": "apiKey", "in": "cookie", "name": SESSION_COOKIE},
    }
    for path, operations in document["paths"].items():
        for method, operation in operations.items():
            need = choose_need(method, operation, in_study="{study_id}" in path)
            operation["x-needs"] = need
            operation["security"] = [{"token": []}, {"session": []}, *[{}] * (need == "anyone")]


def _check_person(caller: Caller, need: str) -> None:
    if need != "anyone" and not caller.is_signed_in:
        raise SignInError("Sign in to do that.")
    if need == "admin" and not caller.is_admin:
        raise ForbiddenError("Only an administrator can do that.")
    if need == "session" and caller.user and not caller.session_id:
        raise ForbiddenError("A token cannot do that. Sign in with your password.")


def _check_role(session: Session, caller: Caller, study_id: str, need: str) -> StudyRecord:
    study = None if "\0" in study_id else session.get(StudyRecord, study_id)
    role = find_role(session, caller, study) if study else None
    if study is None or role is None:
        _check_person(caller, "user")
        raise NotFoundError(NO_SUCH_STUDY)  # the same whether or not it exists
    if ROLES.index(role) < ROLES.index(need):
        raise ForbiddenError(f"Only an {need} of this study can do that. Ask one of its owners.")
    return study
