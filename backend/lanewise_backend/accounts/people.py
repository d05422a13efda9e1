"""Adding people, and setting and resetting their passwords. Callers commit."""

import re

from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from lanewise_backend.accounts.credentials import (
    find_credentials,
    issue_credential,
    revoke_credentials,
)
from lanewise_backend.accounts.passwords import hash_password
from lanewise_backend.errors import AccountError, ConflictError, NotFoundError
from lanewise_backend.store.tables import Credential, SignInAttempt, User

USERNAME = r"[A-Za-z0-9][A-Za-z0-9._@+-]{0,99}"
WELCOME_DAYS = 3


def find_user(session: Session, username: str) -> User | None:
    return session.scalar(select(User).where(User.username == username.strip().lower()))


def require_user(session: Session, username: str) -> User:
    if user := find_user(session, username):
        return user
    raise NotFoundError(f"Nobody has the username {username!r}. An administrator can add them.")


def add_user(session: Session, username: str, *, name: str | None, is_admin: bool) -> User:
    """Add a person, who cannot sign in until they have a password."""
    if not re.fullmatch(USERNAME, username):
        raise AccountError(
            f"{username!r} cannot be a username. Use an email address, or up to 100 letters, "
            "digits, dots and dashes."
        )
    if find_user(session, username):
        raise ConflictError(f"The username {username!r} is taken. Choose another.")
    user = User(
        username=username.lower(), name=name or username, password_hash="", is_admin=is_admin
    )
    session.add(user)
    session.flush()
    return user


def set_password(session: Session, user: User, password: str, *, keep: str | None = None) -> None:
    """Also end the person's sessions, but for the one with the id `keep`."""
    user.password_hash = hash_password(password, username=user.username)
    others = Credential.kind.in_(("session", "welcome")) & (Credential.id != keep)
    revoke_credentials(session, others, user_id=user.id)
    session.execute(delete(SignInAttempt).where(SignInAttempt.username == user.username))


def shut_out(session: Session, user: User) -> None:
    """End all of a person's sessions and tokens."""
    revoke_credentials(session, user_id=user.id)


def welcome(session: Session, user: User) -> tuple[Credential, str]:
    """Take away whatever lets a person in, and return the one-time key to a new password."""
    user.password_hash = ""
    shut_out(session, user)
    return issue_credential(session, "welcome", days=WELCOME_DAYS, user_id=user.id)


def accept_welcome(session: Session, key: str, password: str) -> User:
    for credential, user in find_credentials(session, [key], "welcome"):
        if user and revoke_credentials(session, id=credential.id):  # of two at once, one wins
            set_password(session, user, password)
            return user
    raise NotFoundError("This link has been used or has expired. Ask an administrator for another.")
