import os
import sys
from pathlib import Path

import pytest

from libui import graphics
from libui.offscreen import ensure_context


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux lets threads be placed.")
def test_each_drawing_thread_gets_one_core_and_the_program_keeps_them_all():
    ensure_context()
    cores = os.sched_getaffinity(0)
    names = {
        int(each.parent.name): each.read_text() for each in Path("/proc/self/task").glob("*/comm")
    }
    threads = [thread for thread, name in names.items() if name.startswith("llvmpipe-")]
    if not graphics.is_software() or len(cores) < 2:
        pytest.skip("Mesa draws with no threads here.")
    graphics.spread_renderer()
    places = [os.sched_getaffinity(thread) for thread in threads]
    for thread in threads:
        os.sched_setaffinity(thread, cores)
    assert {len(place) for place in places} == {1}
    assert len(set().union(*places)) == min(len(cores), len({names[each] for each in threads}))
    assert os.sched_getaffinity(0) == cores
