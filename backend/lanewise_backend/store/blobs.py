"""Files in the database, because workers share no disk. They are bytes, and never unpickled."""

import io
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from datetime import UTC, datetime, timedelta
from typing import IO, Literal

from sqlalchemy import ColumnElement, delete, func, insert, select
from sqlalchemy.exc import IntegrityError
from sqlalchemy.orm import Session

from lanewise_backend.config import MEGABYTE
from lanewise_backend.errors import TooLargeError
from lanewise_backend.store.tables import Blob, Json, blob_parts

PART_BYTES = 4 * MEGABYTE
MAX_SHELF_BYTES = 4000 * MEGABYTE

# "cache" is for what can be made again: the oldest go when all such blobs outgrow their limit.
Keep = Literal["always", "week", "cache"]


@dataclass(frozen=True)
class Shelf:
    """The blobs of one study or, with no study, of one user. Callers commit."""

    session: Session
    _: KW_ONLY
    study_id: str | None = None
    user_id: str | None = None

    def write(
        self, key: str, content: bytes | IO[bytes], *, keep: Keep, about: Json | None = None
    ) -> Blob:
        """Store bytes, or a file a part at a time, in place of any blob with this key."""
        blob = self._replace(key, keep, about or {})
        file = io.BytesIO(content) if isinstance(content, bytes) else content
        limited = select(func.sum(Blob.size)).where(Blob.shelf == self._name, Blob.keep != "cache")
        room = MAX_SHELF_BYTES - (0 if keep == "cache" else self.session.scalar(limited) or 0)
        size = 0
        for position, part in enumerate(iter(lambda: file.read(PART_BYTES), b"")):
            size += len(part)
            if size > room:
                raise TooLargeError(
                    f"The files kept here would be over the limit of {MAX_SHELF_BYTES // MEGABYTE}"
                    " MB. Delete earlier uploads, or use a smaller area."
                )
            row = {"blob_id": blob.id, "position": position, "content": part}
            self.session.execute(insert(blob_parts), row)
        blob.size = size
        return blob

    def find(self, key: str) -> Blob | None:
        return self.session.scalar(select(Blob).where(Blob.shelf == self._name, Blob.key == key))

    def list(self, prefix: str = "") -> Sequence[Blob]:
        """Return the blobs whose keys start so, oldest first, without their contents."""
        query = select(Blob).where(self._match(prefix)).order_by(Blob.created_at)
        return self.session.scalars(query).all()

    def read(self, key: str) -> bytes | None:
        file = io.BytesIO()
        return file.getvalue() if self.copy(key, file) else None

    def copy(self, key: str, file: IO[bytes]) -> bool:
        """Write a blob to a file, a part at a time. Return False unless it is there, whole."""
        blob = self.find(key)
        if blob is None:
            return False
        query = select(blob_parts.c.content).where(blob_parts.c.blob_id == blob.id)
        parts = self.session.scalars(query.order_by("position").execution_options(yield_per=1))
        return sum(file.write(part) for part in parts) == blob.size

    def delete(self, prefix: str) -> None:
        """Delete every blob whose key starts so."""
        self.session.execute(delete(Blob).where(self._match(prefix)))

    @property
    def _name(self) -> str:
        return f"study {self.study_id}" if self.study_id else f"user {self.user_id or ''}"

    def _match(self, prefix: str) -> ColumnElement[bool]:
        # Not LIKE, which ignores case in SQLite alone.
        return (Blob.shelf == self._name) & (func.substr(Blob.key, 1, len(prefix)) == prefix)

    def _replace(self, key: str, keep: Keep, about: Json) -> Blob:
        owner = {"study_id": self.study_id} if self.study_id else {"user_id": self.user_id}
        for is_last in (False, False, True):
            self.session.execute(delete(Blob).where(Blob.shelf == self._name, Blob.key == key))
            blob = Blob(shelf=self._name, key=key, keep=keep, about=about, **owner)
            try:
                with self.session.begin_nested():
                    self.session.add(blob)
                break
            except IntegrityError:  # another worker has just stored the same key
                if is_last:
                    raise
        return blob


def drop_old_blobs(session: Session, *, max_cache_bytes: int) -> None:
    week_ago = datetime.now(UTC) - timedelta(weeks=1)
    session.execute(delete(Blob).where(Blob.keep == "week", Blob.created_at < week_ago))
    with_newer = func.sum(Blob.size).over(order_by=Blob.created_at.desc()).label("total")
    cached = select(Blob.id, with_newer).where(Blob.keep == "cache").subquery()
    over = select(cached.c.id).where(cached.c.total > max_cache_bytes)
    session.execute(delete(Blob).where(Blob.id.in_(over)))
