"""One accident or near miss: what happened, in pictures and curves, and what would have."""

import io
from collections.abc import Iterator, Sequence
from functools import cache, partial
from typing import Final

from PIL import Image

from libfiles.errors import InputError
from librail.units import fine_clock
from railsim.analysis.report.drawing import with_charts_drawn
from railsim.analysis.report.incident_chapter import Listed
from railsim.analysis.report.incident_charts import forecast_chart, speed_chart
from railsim.analysis.report.parts import Block, Photo, Photos, Points, ReportTable, Section
from railsim.analysis.whatif import wording
from railsim.analysis.whatif.brakes import Brake
from railsim.analysis.whatif.debrief import Debrief, Debriefer
from railsim.analysis.whatif.past import Past
from railsim.engine.session.folder import open_folder
from railsim.engine.session.loaded import LoadedSession

_PHOTO_SIZE: Final = (896, 600)
_CAB_PHOTOS: Final = 3
_JUST_BEFORE_S: Final = 1.5
_ON_PANEL_S: Final = 0.2  # The log has a sample so soon after any event.
_APART_S: Final = 1.2


def incident_pages(incidents: Sequence[Listed]) -> list[Section]:
    """Those of one session. The result can be pickled."""
    session = LoadedSession(open_folder(incidents[0].folder))
    past = cache(partial(Past, session))
    debriefer = cache(lambda train_id: Debriefer(past(), train_id))
    pages = []
    for listed in incidents:
        title = f"Incident {listed.page}: {listed.kind.replace('_', ' ')}"
        try:
            calls = debriefer(listed.train_id).calls
            call = min(
                calls, key=lambda each: (each.kind != listed.kind, abs(each.at_s - listed.at_s))
            )
            blocks = list(_blocks(session, listed, debriefer(listed.train_id).debrief(call)))
        except InputError as error:
            blocks = [
                f"In {listed.drive}, at {fine_clock(listed.at_s)}. It has no branches: {error}"
            ]
        pages.append(with_charts_drawn(Section(title, [], blocks, is_page=True)))
    return pages


def _blocks(session: LoadedSession, listed: Listed, debrief: Debrief) -> Iterator[Block]:
    name, samples = f"incident-{listed.page}", session.log_table(listed.train_id).samples
    yield f"{wording.headline(debrief.call)} (Drive: {listed.drive})"
    yield Points(wording.answers(debrief))
    yield wording.CAUTION
    try:
        yield _photos(session, debrief)
    except InputError as error:
        yield f"There are no pictures: {error.cause}"
    if steps := wording.steps(debrief):
        yield ReportTable(f"{name}-steps", "What led up to it.", ["Time", "What happened"], steps)
    yield speed_chart(f"{name}-speed", debrief, samples)
    if session.inputs.plan.forecast is not None:
        yield forecast_chart(f"{name}-forecast", debrief, samples)


def _photos(session: LoadedSession, debrief: Debrief) -> Photos:
    from railsim.playback.snapshots import Photographer

    call, account = debrief.call, debrief.account
    last_s = max(call.at_s - _JUST_BEFORE_S, 0.0) if call.is_accident else call.at_s
    moments = [
        (debrief.last_s(Brake.EMERGENCY), "the last chance for the emergency brake"),
        (account.warned_s and account.warned_s + _ON_PANEL_S, "the hazard is seen or reported"),
        (debrief.last_s(Brake.SERVICE), "the last chance for the service brake"),
        (account.response_s, "the driver brakes"),
        (max(call.at_s - 10.0, 0.0), "shortly before"),
    ]
    chosen = [(last_s, "just before it" if call.is_accident else "the gravest moment")]
    for at_s, what in moments:
        if at_s is not None and all(abs(at_s - other_s) > _APART_S for other_s, _ in chosen):
            chosen.append((at_s, what))
    camera = Photographer(session, call.train)
    shots = [
        (camera.cab(at_s, *_PHOTO_SIZE), at_s, what) for at_s, what in sorted(chosen[:_CAB_PHOTOS])
    ]
    shots.append((camera.map(last_s, *_PHOTO_SIZE), last_s, "the map"))
    photos = []
    for picture, at_s, what in shots:
        content = io.BytesIO()
        Image.fromarray(picture).save(content, "JPEG", quality=85)
        photos.append(Photo(f"{fine_clock(at_s)}, {what}", content.getvalue()))
    return Photos("What the cab and the map showed.", photos)
