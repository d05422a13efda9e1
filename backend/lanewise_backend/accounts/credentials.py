"""Secrets that stand for a person or a study. Only their digests are stored. Callers commit.

session   a browser's, in a cookie          token   a script's
welcome   lets a person choose a password   link    lets anyone read one study
"""

import hashlib
import hmac
import secrets
from collections.abc import Iterable, Sequence
from datetime import UTC, datetime, timedelta
from typing import Literal

from sqlalchemy import ColumnElement, delete, select
from sqlalchemy.orm import Session

from lanewise_backend.store.tables import Credential, User

Kind = Literal["session", "token", "welcome", "link"]


def issue_credential(
    session: Session, kind: Kind, *, days: float | None, **fields: str | None
) -> tuple[Credential, str]:
    """Return a new credential and its secret, which can never be shown again."""
    secret = f"lw{kind[0]}_{secrets.token_urlsafe(32)}"
    expires_at = datetime.now(UTC) + timedelta(days) if days else None
    credential = Credential(kind=kind, digest=_digest(secret), expires_at=expires_at, **fields)
    session.add(credential)
    return credential, secret


def find_credentials(
    session: Session, given: Iterable[str], *kinds: Kind
) -> list[tuple[Credential, User | None]]:
    """Return those of these secrets that are in force, each with its user if it has one."""
    query = select(Credential, User).outerjoin(User, User.id == Credential.user_id)
    query = query.where(Credential.digest.in_([_digest(secret) for secret in given]))
    rows = session.execute(query.where(Credential.kind.in_(kinds), _is_in_force()))
    return [(credential, user) for credential, user in rows if user is None or user.is_active]


def list_credentials(session: Session, kind: Kind, **owner: str) -> Sequence[Credential]:
    query = select(Credential).filter_by(kind=kind, **owner).where(_is_in_force())
    return session.scalars(query.order_by(Credential.created_at.desc())).all()


def revoke_credentials(session: Session, *where: ColumnElement[bool], **fields: str) -> bool:
    """Return whether there were any."""
    revoked = delete(Credential).filter_by(**fields).where(*where).returning(Credential.id)
    return bool(session.scalars(revoked).all())


def drop_expired_credentials(session: Session) -> None:
    revoke_credentials(session, ~_is_in_force())


def make_csrf_token(session_secret: str) -> str:
    """What the page must send back with each change. Another site can send only the cookie."""
    return hmac.new(session_secret.encode(), b"csrf", "sha256").hexdigest()


def _is_in_force() -> ColumnElement[bool]:
    return Credential.expires_at.is_(None) | (Credential.expires_at > datetime.now(UTC))


def _digest(secret: str) -> str:
    # A secret has 256 random bits, so a slow hash would add nothing.
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()
