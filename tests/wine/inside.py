"""What the tests do from inside Windows: `python inside.py FUNCTION [ARGUMENT...]`."""

import ctypes
import json
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

WM_CLOSE, WM_SYSCOMMAND, WM_QUERYENDSESSION, WM_KEYDOWN = 0x10, 0x112, 0x11, 0x100
SC_MOVE, VK_RETURN, GUI_INMOVESIZE = 0xF010, 0x0D, 2
CTRL_CLOSE_EVENT, WAIT_TIMEOUT = 2, 0x102


def _window(title):
    window = ctypes.windll.user32.FindWindowW(None, title)
    assert window, title
    return window


def _is_being_moved(window):
    user32, facts = ctypes.windll.user32, (ctypes.c_uint32 * 18)(72)  # GUITHREADINFO.
    assert user32.GetGUIThreadInfo(user32.GetWindowThreadProcessId(window, None), facts)
    return bool(facts[1] & GUI_INMOVESIZE)


def close(title):
    ctypes.windll.user32.PostMessageW(_window(title), WM_CLOSE, 0, 0)


def log_off(title):
    ctypes.windll.user32.SendMessageW(_window(title), WM_QUERYENDSESSION, 0, 0)


def drag(title, seconds):
    """Hold a window in the loop that Windows runs while it is dragged by its title bar."""
    window, post = _window(title), ctypes.windll.user32.PostMessageW
    post(window, WM_SYSCOMMAND, SC_MOVE | 2, 0)
    while not _is_being_moved(window):
        time.sleep(0.05)
    time.sleep(float(seconds))
    held = _is_being_moved(window)
    while _is_being_moved(window):
        post(window, WM_KEYDOWN, VK_RETURN, 0)
        time.sleep(0.2)
    return held


def _write_and_read(number):
    from libfiles.writing import patiently, write_atomically

    seen = set()
    for _ in range(40):
        write_atomically("shared.txt", str(number) * 50_000)
        content = patiently(Path("shared.txt").read_text)
        seen.add((len(content), len(set(content))))
    return seen


def files():
    from libfiles.writing import write_atomically

    with ProcessPoolExecutor(3) as pool:
        found = {"seen": sorted(set().union(*pool.map(_write_and_read, range(3))))}
    write_atomically("open.csv", "old")
    with Path("open.csv").open():
        write_atomically("open.csv", "old")
        found["open"] = _refusal(write_atomically, "open.csv", "new")
    names = ["aux.csv", "NUL", "at 12:30.csv", "what?.csv", "dot."]
    return found | {"names": [_refusal(write_atomically, name, "new") for name in names]}


def sockets():
    from libnet.udp import LOOPBACK, Socket

    with Socket((LOOPBACK, 0)) as wire, Socket((LOOPBACK, 0)) as peer:
        peer.send(b"hello", wire.address)
        while not (received := wire.receive()):
            wire.wait(0.01)
        taken = _refusal(Socket, wire.address)
    return {"received": received[0].decode(), "taken": taken}


def devices():
    """With no window open, read every device. The mouse and the keyboard stand for a lever."""
    from libui import sticks

    sticks.list_sticks()
    counts = []
    for stick in map(sticks._Device, sys.modules["pyglet.input.win32.directinput"].get_devices()):
        stick.open()
        counts.append(len(stick.read()))
        stick.close()
    return counts


def close_console():
    """Windows runs the handlers on a new thread, and ends the program when that thread ends."""
    from libfiles.interruptions import counting_interruptions

    with counting_interruptions() as interruptions:
        routine, event = ctypes.windll.kernelbase.CtrlRoutine, ctypes.c_void_p(CTRL_CLOSE_EVENT)
        thread = ctypes.windll.kernel32.CreateThread(None, 0, routine, event, 0, None)
        while not interruptions.count:
            time.sleep(0.01)
        return ctypes.windll.kernel32.WaitForSingleObject(thread, 500) == WAIT_TIMEOUT


def _refusal(function, *arguments):
    from libfiles.errors import InputError

    try:
        function(*arguments)
    except InputError as error:
        return str(error)
    return None


if __name__ == "__main__":
    print(json.dumps(globals()[sys.argv[1]](*sys.argv[2:])))
