"""Checking a password, within limits on guessing that hold across restarts and API processes."""

import logging
from datetime import UTC, datetime, timedelta

from sqlalchemy import delete, func, select
from sqlalchemy.orm import Session

from lanewise_backend.accounts.passwords import is_right, renew_hash
from lanewise_backend.accounts.people import find_user
from lanewise_backend.errors import SignInError, TooManyError
from lanewise_backend.store.tables import SignInAttempt, User

WINDOW_MINUTES = 15
# The first is low, and cannot be used to lock a person out from somewhere else.
MAX_FOR_BOTH, MAX_FOR_USERNAME, MAX_FOR_ADDRESS = 5, 25, 50

log = logging.getLogger(__name__)


def check_password(session: Session, username: str, password: str, *, address: str) -> User:
    """Return the user whose password this is. Commits."""
    username = username.strip().lower()
    _count_attempt(session, username, address)
    user = find_user(session, username)
    session.commit()  # frees the connection while hashing
    if not (is_right(password, user.password_hash if user else None) and user and user.is_active):
        # Not the name as typed, which is often a password in the wrong box.
        log.warning("Wrong password", extra={"user": user and user.username, "address": address})
        raise SignInError("The username or password is wrong.")
    renewed = renew_hash(password, user.password_hash)
    if renewed != user.password_hash:
        user.password_hash = renewed
    session.execute(delete(SignInAttempt).filter_by(username=username, address=address))
    session.commit()
    return user


def drop_old_attempts(session: Session) -> None:
    since = datetime.now(UTC) - timedelta(minutes=WINDOW_MINUTES)
    session.execute(delete(SignInAttempt).where(SignInAttempt.created_at < since))


def _count_attempt(session: Session, username: str, address: str) -> None:
    """Store the attempt before counting, so that guesses sent together all count."""
    drop_old_attempts(session)
    attempt = SignInAttempt(username=username, address=address)
    session.add(attempt)
    session.commit()
    same_name, same_place = SignInAttempt.username == username, SignInAttempt.address == address
    for where, limit in [
        (same_name & same_place, MAX_FOR_BOTH),
        (same_name, MAX_FOR_USERNAME),
        (same_place, MAX_FOR_ADDRESS),
    ]:
        if session.execute(select(func.count()).where(where)).scalar_one() > limit:
            session.execute(delete(SignInAttempt).where(SignInAttempt.id == attempt.id))
            session.commit()
            raise TooManyError(
                f"Too many wrong passwords. Wait {WINDOW_MINUTES} minutes, or ask an "
                "administrator to reset yours."
            )
