"""Who is asking, and what they are to each study."""

from dataclasses import dataclass

from sqlalchemy import delete, insert, select, update
from sqlalchemy.orm import Session

from lanewise_backend.errors import ConflictError
from lanewise_backend.store.tables import Member, StudyRecord, User

ROLES = ("viewer", "editor", "owner")  # each may do all that those before it may


@dataclass(frozen=True)
class Caller:
    user: User | None = None
    session_id: str | None = None  # None for a user who came with a token
    linked: frozenset[str] = frozenset()  # the studies that they hold read-only links to
    is_admin: bool = False  # without accounts, everyone is, and there is no user

    @property
    def user_id(self) -> str | None:
        return self.user.id if self.user else None

    @property
    def is_signed_in(self) -> bool:
        return self.is_admin or self.user is not None


def find_role(session: Session, caller: Caller, study: StudyRecord) -> str | None:
    member = session.get(Member, (study.id, caller.user_id)) if caller.user else None
    return _choose_role(caller, study, member.role if member else None)


def list_roles(session: Session, caller: Caller) -> list[tuple[StudyRecord, str]]:
    """Return the studies that the caller may see, newest first."""
    own = (Member.study_id == StudyRecord.id) & (Member.user_id == caller.user_id)
    query = select(StudyRecord, Member.role).outerjoin(Member, own)
    rows = session.execute(query.order_by(StudyRecord.created_at.desc()))
    return [(study, role) for study, given in rows if (role := _choose_role(caller, study, given))]


def _choose_role(caller: Caller, study: StudyRecord, given: str | None) -> str | None:
    held = (
        given,
        "owner" if caller.is_admin else None,
        study.everyone if caller.user else None,
        "viewer" if study.id in caller.linked else None,
    )
    return max(filter(None, held), key=ROLES.index, default=None)


def set_role(session: Session, study: StudyRecord, user_id: str, role: str | None) -> None:
    """Give, change or take away a person's role. A study keeps its last owner. Callers commit."""
    # A write that changes nothing, so that two owners cannot each leave the study to the other.
    session.execute(update(StudyRecord).filter_by(id=study.id).values(name=StudyRecord.name))
    owners = session.scalars(select(Member.user_id).filter_by(study_id=study.id, role="owner"))
    if role != "owner" and owners.all() == [user_id]:
        raise ConflictError("A study needs an owner. Make someone else an owner first.")
    session.execute(delete(Member).filter_by(study_id=study.id, user_id=user_id))
    if role:
        session.execute(insert(Member).values(study_id=study.id, user_id=user_id, role=role))
