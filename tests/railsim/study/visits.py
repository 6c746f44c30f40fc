"""`study run` on the simulated network, with a scripted participant."""

import os
from contextlib import nullcontext
from types import SimpleNamespace

from libdb.vocabulary import Action
from libnet.link import Phase
from libnet.messages import Command, PromptKind
from railsim import open_session
from railsim.analysis.scoring.record import record_of
from railsim.engine.session.folder import find_sessions
from railsim.live.hosting.setup import Setup
from railsim.study import freezes, interview, proctor, running
from railsim.study.archive import Archive
from railsim.study.design import slots
from tests.railsim.live.hosting import lab as labs


class PowerCutError(Exception):
    pass


def least(prompt, state):
    return 0.0 if prompt.kind in (PromptKind.TEXT, PromptKind.CHOICE) else prompt.low


def cut_at(prompt_id, otherwise=least):
    def answer(prompt, state):
        if prompt.id == prompt_id:
            raise PowerCutError
        return otherwise(prompt, state)

    return answer


def stopping_at(visitor, time_s):
    """A `meddle` by which the experimenter stops each drive."""

    def stop(lab):
        if time_s < lab.host.now_s() < time_s + 0.03 and not lab.host.over:
            visitor.console.program.send(Command(Action.STOP))

    return stop


class Visitor:
    """`answer` is given each prompt and the train's state, and gives a value or a command.

    `meddle` sees the lab at every step.
    """

    def __init__(self, monkeypatch, study, folder, code="p01"):
        self.study, self.folder, self.code = study, folder, code
        self.answer, self.meddle = least, lambda lab: None
        self.asked = []  # The session's number, and the prompt.
        self.lab = self.desk = self.console = None
        self._patch = monkeypatch.setattr
        self._patch(os, "fsync", lambda descriptor: None)
        self._patch(running, "Launcher", lambda *_: nullcontext(SimpleNamespace(run=self._run)))
        for module in (proctor, interview, freezes):
            self._patch(module, "monotonic", lambda: self.lab.network.now_s if self.lab else 0.0)

    @property
    def ids(self):
        return [prompt.id for _, prompt in self.asked]

    def run(self, most=None):
        archive, self.asked = Archive(self.folder, self.study), []
        planned = slots(self.study.file, self.code, archive.order_for(self.code, None))
        for path in self.folder.rglob("*.*"):
            os.utime(path, (0, 0))
        archive.check(planned, print)
        return running.ParticipantVisit(self.study, archive, Setup(), print).run(planned, most)

    def sessions(self):
        sessions = map(open_session, find_sessions([self.folder]))
        return {session.folder.name: (session, record_of(session)) for session in sessions}

    def _run(self, session, hook, more):
        self._patch(labs, "create_session", lambda folder, inputs: session)
        lab = self.lab = labs.Lab(None, None, hook=hook)
        lab.join("train")
        self.desk = lab.join("cab" if self.study.file.role == "driver" else "dispatcher")
        self.console, self._answered, self._driving = lab.join("console"), None, False
        try:
            lab.until(lambda: self._act(lab, session.meta.study.get("number")), 300.0)
        finally:
            lab.disk.flush()
            self.lab = None
        lab.finish(verified=session.simulated_s > 0)
        return lab.host.ending

    def _act(self, lab, number):
        self.meddle(lab)
        link = self.desk.program
        prompt = link and link.picture.prompt
        if prompt and prompt.title and prompt != self._answered:
            self._answered = prompt
            self.asked.append((number, prompt))
            reply = self.answer(prompt, link.picture.train)
            reply = reply if isinstance(reply, Command) else Command(Action.ANSWER, reply)
            link.send(reply._replace(target=prompt.id))
        if link and link.picture.phase is Phase.RUNNING and not self._driving:
            self._driving = True
            link.send(Command(Action.LEVER, 1.0))
        return lab.host.done
