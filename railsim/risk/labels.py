"""The names under which fits, reports and exports list and group sessions."""

from railsim.session.folder import Session


def condition_of(session: Session) -> str:
    """Its study's condition, or else its scenario."""
    return session.meta.condition or session.inputs.plan.scenario


def participant_of(session: Session) -> str:
    """Outside a study, a session is its own participant."""
    return session.meta.participant or session.folder.resolve().name


def drive_name(session: Session, train_id: str) -> str:
    """The session's name, with the train's where it has several drivers.

    A study gives all its participants' sessions the same few names, so there the code comes first.
    """
    name = session.folder.resolve().name
    if session.meta.study:
        name = f"{participant_of(session)}/{name}"
    return name if len(session.subject_ids) == 1 else f"{name}, train {train_id}"
