"""One long signalled line with trains spread along it, for railsim and for SUMO."""

import subprocess
from pathlib import Path

import tomlkit

BLOCK_M = 2600
HEADWAY_BLOCKS = 8
SPEED_KMH = 300


def railsim_scenario(folder: Path, trains: int, length_km: int, duration_s: int) -> Path:
    """Each train starts from a station of its own and runs for the far end."""
    blocks = length_km * 1000 // BLOCK_M
    starts = [HEADWAY_BLOCKS * number + 1 for number in range(trains)]
    route = {
        "name": "line",
        "tracks": [
            {
                "name": "main",
                "segments": [{"length_m": blocks * BLOCK_M}],
                "limits": [{"from_m": 0, "speed_kmh": SPEED_KMH}],
                "block_ends_m": [BLOCK_M * block for block in range(1, blocks)],
            }
        ],
        "stations": [{"name": f"S{b}", "at_m": b * BLOCK_M - 100} for b in [*starts, blocks - 1]],
    }
    scenario = {
        "route": f"line-{trains}-{length_km}.toml",
        "duration_s": duration_s,
        "trains": [
            {"id": f"T{block}", "driver": "simulated", "calls": [f"S{block}", f"S{blocks - 1}"]}
            for block in starts
        ],
    }
    (folder / scenario["route"]).write_text(tomlkit.dumps(route))
    path = folder / f"scenario-{trains}-{length_km}.toml"
    path.write_text(tomlkit.dumps(scenario))
    return path


def sumo_command(programs: Path, folder: Path, trains: int, length_km: int, duration_s: int):
    """SUMO records nothing here, while railsim writes its whole log."""
    blocks = length_km * 1000 // BLOCK_M
    kinds = ["dead_end", *["rail_signal"] * (blocks - 1), "dead_end"]
    nodes = [f'<node id="{n}" x="{n * BLOCK_M}" y="0" type="{k}"/>' for n, k in enumerate(kinds)]
    edges = [
        f'<edge id="e{n}" from="{n}" to="{n + 1}" speed="{SPEED_KMH / 3.6}" allow="rail_fast"/>'
        for n in range(blocks)
    ]
    vehicles = [
        f'<vehicle id="{n}" type="ice" depart="0" departPos="{BLOCK_M - 100}"><route edges="'
        + " ".join(f"e{block}" for block in range(HEADWAY_BLOCKS * n, blocks))
        + '"/></vehicle>'
        for n in reversed(range(trains))
    ]
    kind = '<vType id="ice" vClass="rail_fast" carFollowModel="Rail" trainType="ICE3"/>'
    for name, items in {"nodes": nodes, "edges": edges, "routes": [kind, *vehicles]}.items():
        (folder / f"{name}.xml").write_text(f"<{name}>\n" + "\n".join(items) + f"\n</{name}>\n")
    unchecked = ["--xml-validation", "never"]  # Checking would fetch schemas from the web.
    convert = [programs / "netconvert", "-n", "nodes.xml", "-e", "edges.xml", "-o", "net.xml"]
    subprocess.run([*convert, *unchecked], cwd=folder, check=True, capture_output=True)
    return [
        programs / "sumo", "-n", folder / "net.xml", "-r", folder / "routes.xml", *unchecked,
        "--xml-validation.net", "never", "--xml-validation.routes", "never",
        "--step-length", "0.02", "--end", str(duration_s), "--no-step-log", "--verbose",
    ]  # fmt: skip
