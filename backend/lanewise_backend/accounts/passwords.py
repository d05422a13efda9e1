"""Passwords, kept as Argon2id hashes."""

import secrets
import unicodedata
from functools import cache
from threading import Semaphore

from argon2 import PasswordHasher
from argon2.exceptions import VerificationError

from lanewise_backend.errors import AccountError

MIN_LENGTH, MAX_LENGTH = 12, 256

_hasher = PasswordHasher()
_turns = Semaphore(2)  # each hash takes 64 MB, and anyone may ask for one


def hash_password(password: str, *, username: str) -> str:
    if not MIN_LENGTH <= len(password) <= MAX_LENGTH:
        raise AccountError(
            f"A password needs {MIN_LENGTH} to {MAX_LENGTH} characters. A few words will do."
        )
    if len(set(password.lower().replace(username, "").replace("lanewise", ""))) < 5:
        raise AccountError("That password is too easy to guess. Use a few unrelated words.")
    with _turns:
        return _hasher.hash(_encode(password))


def is_right(password: str, stored: str | None) -> bool:
    """With nothing stored it takes just as long, so the time does not tell who has an account."""
    with _turns:
        try:
            return _hasher.verify(stored or _make_decoy(), _encode(password))
        except VerificationError:
            return False


def renew_hash(password: str, stored: str) -> str:
    """Return a hash of the right password at today's recommended cost."""
    with _turns:
        return _hasher.hash(_encode(password)) if _hasher.check_needs_rehash(stored) else stored


def _encode(password: str) -> bytes:
    # Keyboards differ in how they spell an accent.
    return unicodedata.normalize("NFKC", password).encode(errors="surrogatepass")


@cache
def _make_decoy() -> str:
    return _hasher.hash(secrets.token_bytes())
