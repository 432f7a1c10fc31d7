"""Renders a data set of binaural clips from random directions, spread over Dask's workers.

    python examples/many_renders.py clips
    python examples/many_renders.py /shared/clips --scheduler tcp://HOST:8786

It needs `dask[distributed]`. A cluster's workers need earpatch too, and must all see the
folder. Each writes its own clips, so that no sound goes through the scheduler.
"""

import argparse
import csv
from pathlib import Path

import earpatch
import numpy as np
from dask.distributed import Client

RATE = 48000
PATCH = """Patch(
    nodes: {"in": Input(), "ears": Hrir(), "out": Output()},
    wires: ["in -> ears -> out"],
)"""


def render_clip(number: int, folder: Path) -> tuple[str, float, float]:
    """Gives its row of the table. The number decides all, so a lost clip can be redone."""
    random = np.random.default_rng(number)
    azimuth, elevation = random.uniform(-180, 180), random.uniform(-30, 60)
    ears = earpatch.render(
        PATCH,
        input=random.normal(0, 0.05, RATE),
        seconds=1,
        set={"ears.positions": [earpatch.aed(azimuth, elevation)]},
        rate=RATE,
    )
    name = f"{number:06}.npy"
    np.save(folder / name, ears)
    return name, azimuth, elevation


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--count", type=int, default=1000)
    parser.add_argument("--scheduler", help="a cluster's address; else this machine")
    given = parser.parse_args()
    folder = given.folder.resolve()
    folder.mkdir(parents=True, exist_ok=True)

    local = {} if given.scheduler else {"dashboard_address": None}
    with Client(given.scheduler, **local) as client:  # type: ignore[no-untyped-call]
        rows = client.gather(client.map(render_clip, range(given.count), folder=folder))
    with (folder / "directions.csv").open("w", newline="") as table:
        csv.writer(table).writerows([("file", "azimuth_deg", "elevation_deg"), *rows])


if __name__ == "__main__":
    main()
