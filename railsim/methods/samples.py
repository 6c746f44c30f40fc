"""Reading what the methods and the report need from a session's rows."""

from collections.abc import Iterator
from contextlib import contextmanager

from libdb.errors import InputError
from libdb.log_reader import Row
from libdb.network import Place
from railsim.session.folder import Session


def condition_of(session: Session) -> str:
    """What a session is grouped under: its study's condition, or else its scenario."""
    return session.meta.condition or session.inputs.plan.scenario


def participant_of(session: Session) -> str:
    return session.meta.participant or session.folder.resolve().name


def place_of(sample: Row) -> Place:
    fields = sample.fields
    return Place(int(fields["road"]), float(fields["offset_m"]), int(fields["direction"]))


@contextmanager
def reading(session: Session, train_id: str) -> Iterator[None]:
    """Turns a row that lacks what its event should have into a message."""
    try:
        yield
    except InputError:
        raise
    except (LookupError, ValueError) as error:
        raise InputError(session.log_path(train_id), f"a row is damaged ({error})") from None
