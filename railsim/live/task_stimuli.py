"""The stimuli of secondary tasks, by sight and by sound. A remote link never delays them."""

from libdb.tasks import NBackTask, TaskKind, TaskStimulus, task_stimuli
from libnet.link import Link, Phase
from libui import palette
from libui.canvas import Box, Canvas
from libui.display import Display, Viewport
from libui.sound import Speaker, Tone, tone_file
from libui.stimulus_timing import StimulusTimer

_LEAST_SIZE = (900, 300)
_DETECTION_HZ = 1000.0
_PITCHES_HZ = (330.0, 550.0, 920.0, 1540.0)


def _due(link: Link, modality: str) -> list[TaskStimulus]:
    picture = link.picture
    if not picture.train or picture.phase is not Phase.RUNNING or picture.stale or picture.prompt:
        return []
    kinds = [task.kind for task in link.inputs.plan.settings.tasks if task.modality == modality]
    return [each for each in task_stimuli(picture.train.stimuli) if each.kind in kinds]


class TaskLights(Display):
    """Over the view, on either side of the line ahead. Each has a dark plate that always shows."""

    def __init__(self, link: Link) -> None:
        self._link = link
        tasks = link.inputs.plan.settings.tasks
        self.kinds = [task.kind for task in tasks if task.modality == "visual"]
        self._timer = StimulusTimer(link)
        self._drawn: list[TaskStimulus] = []

    def update(self, now_s: float) -> bool:
        return _due(self._link, "visual") != self._drawn

    def draw(self, viewport: Viewport) -> None:
        self._drawn = _due(self._link, "visual")
        with Canvas(viewport, *_LEAST_SIZE) as canvas:
            for kind in self.kinds:
                canvas.rectangle(_plate(canvas, kind), palette.BACKGROUND, 8)
            for stimulus in self._drawn:
                centre = _plate(canvas, stimulus.kind).centre
                if stimulus.kind == TaskKind.DRT:
                    canvas.disc(centre, 11, palette.RED)
                else:
                    canvas.text(str(stimulus.symbol), centre, 34, palette.WHITE, "centre", True)
        self._timer.drew([stimulus.name for stimulus in self._drawn])

    def shown(self, now_s: float) -> None:
        self._timer.shown(now_s)

    def areas(self, viewport: Viewport) -> dict[str, Viewport]:
        canvas = Canvas(viewport, *_LEAST_SIZE)
        return {kind: canvas.pixels(_plate(canvas, kind)) for kind in self.kinds}


def _plate(canvas: Canvas, kind: str) -> Box:
    """The detection light is to the left, clear of the radio's card."""
    if kind == TaskKind.DRT:
        return Box(0.2 * canvas.width - 18, canvas.height - 50, 36, 36)
    return Box(0.8 * canvas.width - 26, canvas.height - 66, 52, 52)


class TaskSounds:
    """A stimulus is stamped when it is handed to the sound driver."""

    def __init__(self, link: Link, speaker: Speaker) -> None:
        self._link, self._speaker = link, speaker
        self._timer = StimulusTimer(link)
        self._sounding: list[TaskStimulus] = []
        self._files: dict[str, list[bytes]] = {}
        for task in link.inputs.plan.settings.tasks:
            if not isinstance(task, NBackTask):
                self._files[task.kind] = [tone_file(Tone(task.on_s, (_DETECTION_HZ,)))]
            elif task.sounds:
                self._files[task.kind] = [link.inputs.sounds[s].read_bytes() for s in task.sounds]
            else:
                self._files[task.kind] = [tone_file(Tone(task.on_s, (hz,))) for hz in _PITCHES_HZ]

    def poll(self, now_s: float) -> None:
        due = [] if self._speaker.silent else _due(self._link, "auditory")
        if due == self._sounding:
            return
        if any(each.kind == TaskKind.DRT and each not in due for each in self._sounding):
            self._speaker.cue(TaskKind.DRT, None)
        for stimulus in (each for each in due if each not in self._sounding):
            self._speaker.cue(stimulus.kind, self._files[stimulus.kind][stimulus.symbol])
        self._sounding = due
        self._timer.drew([stimulus.name for stimulus in due])
        self._timer.shown(now_s)
