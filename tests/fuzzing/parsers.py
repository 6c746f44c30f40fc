"""Stored files. Checksums are made good again, so that the damage reaches the parser behind."""

import re
import struct
import warnings
import zlib
from contextlib import suppress

from libdb.log_reader import TornLogWarning
from libdb.object_file import decode_objects
from libdb.road_file import decode_network
from libdb.vocabulary import DriverKind
from libfiles.errors import InputError
from libnet import row_reader
from railsim import Session
from railsim.engine.scenario import load_scenario, resolve
from railsim.engine.session.folder import create_session
from railsim.engine.simulation import run_fast
from railsim.playback.player import Player
from tests.fuzzing.mutation import WORDS, spoil_bytes
from tests.railsim.live.hosting.lab import inputs_of

ROAD_HEAD = struct.Struct("<12sIQ")
OBJECT_HEAD = struct.Struct("<12sI36sI")
READERS = {
    "command": row_reader.command_of,
    "crossing": row_reader.crossing_of,
    "report": row_reader.report_of,
    "sample": lambda row: row_reader.state_of(row, "101"),
    "wayside": row_reader.wayside_of,
}


def road_database(folder, chance):
    content = inputs_of().road_path.read_bytes()
    while True:
        body = spoil_bytes(chance, content[ROAD_HEAD.size :])
        mended = ROAD_HEAD.pack(content[:12], zlib.crc32(body), len(body)) + body
        with suppress(InputError):
            decode_network(mended if chance.random() < 0.9 else spoil_bytes(chance, content))
        yield


def object_database(folder, chance):
    content = inputs_of().object_path.read_bytes()
    lead, _, contents, _ = OBJECT_HEAD.unpack_from(content)
    tables = zlib.decompress(content[OBJECT_HEAD.size :])
    while True:
        counts = spoil_bytes(chance, contents) if chance.random() < 0.2 else contents
        spoilt = spoil_bytes(chance, tables).ljust(len(tables), b"\0")[: len(tables)]
        packed = zlib.compress(spoilt, 0)
        if chance.random() < 0.2:
            packed = spoil_bytes(chance, packed)
        rest = OBJECT_HEAD.pack(lead, 0, counts, len(packed))[16:] + packed
        mended = lead + struct.pack("<I", zlib.crc32(rest)) + rest
        with suppress(InputError):
            decode_objects(mended if chance.random() < 0.9 else spoil_bytes(chance, content))
        yield


def session_log(folder, chance):
    """Through the row readers or, now and then, scoring, verifying and the replay's history."""
    stuck = {"action": "stick_vehicle", "target": "Mill Lane"}
    events = [stuck, {"action": "fail", "target": "motor", "at_s": 1}]
    scenario = load_scenario("demo", {"events": events})
    inputs = resolve(scenario, driver=DriverKind.SIMULATED, duration_s=12)
    session = create_session(folder / "session", inputs)
    run_fast(session)
    logs = {path: path.read_bytes() for path in map(session.log_path, [None, "101"])}
    while True:
        path, content = chance.choice(list(logs.items()))
        path.write_bytes(_spoil_log(chance, content))
        thorough = chance.random() < 0.1
        for read in (Session.score, Session.verify, _play) if thorough else (_read_rows,):
            with suppress(InputError), warnings.catch_warnings():
                warnings.simplefilter("ignore", TornLogWarning)
                read(session)
        path.write_bytes(content)
        yield


def _spoil_log(chance, content):
    if chance.random() < 0.3:
        return spoil_bytes(chance, content)
    cell = chance.choice(list(re.finditer(rb"[^\t\n|=: ]+", content)))
    word = chance.choice([*WORDS, "-1", "0", "2", "99999", "1e300", "0.5"])
    return content[: cell.start()] + word.encode() + content[cell.end() :]


def _read_rows(session):
    for name in (None, "101"):
        for row in session.rows(name):
            with suppress(ValueError):
                READERS.get(row.event, lambda row: row.fields)(row)


def _play(session):
    player = Player(session)
    player.seek(player.length_s)
    return player.story
