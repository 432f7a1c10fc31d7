"""Sets, the lab's reports, and the examples."""

import csv
import inspect
import json
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import earpatch
import h5py
import nbclient
import nbformat
import numpy as np
import pytest
from dask.distributed import LocalCluster
from earpatch import Error, HrirSet

Command = Callable[..., subprocess.CompletedProcess[str]]
ROOT = Path(__file__).resolve().parents[3]


def delayed_head() -> HrirSet:
    """Clicks, with 24 samples between the ears at the sides."""
    directions = np.array(
        [(0, 0), (90, 0), (180, 0), (-90, 0), (0, 90), (0, -90)], float
    )
    responses = np.zeros((6, 2, 128))
    for pair, lead in zip(responses, (0, 12, 0, -12, 0, 0), strict=True):
        pair[0, 40 - lead], pair[1, 40 + lead] = 1, 0.5
    return HrirSet(responses, directions, 48000, 1.2, "CC0")


def test_arrays_are_saved_as_h5py_and_libmysofa_read_them_and_load_again() -> None:
    made = delayed_head()
    earpatch.save_sofa("made.sofa", made)
    with h5py.File("made.sofa") as file:
        assert np.array_equal(file["Data.IR"], made.responses)
        assert np.allclose(
            file["SourcePosition"][:4], [(a, 0, 1.2) for a in (0, 90, 180, 270)]
        )
    subprocess.run(["mysofa2json", "-c", "made.sofa"], check=True, capture_output=True)
    loaded = earpatch.load_set(Path("made.sofa"))
    assert np.array_equal(loaded.responses, made.responses)
    assert np.allclose(loaded.directions % 360, made.directions % 360)
    assert loaded[2:] == (48000, pytest.approx(1.2), "CC0")


def test_the_built_in_head_is_what_a_render_hears() -> None:
    kemar = earpatch.load_set("builtin:kemar")
    assert kemar.responses.shape == (710, 2, 256) and "MIT" in kemar.licence
    [left] = np.flatnonzero((kemar.directions == (90, 0)).all(axis=1))
    patch = """Patch(nodes: {"in": Input(), "out": Output(), "ears": Hrir(normalize: false,
        interpolation: Nearest, positions: [Aed(90, 0, 1.4)])}, wires: ["in -> ears -> out"])"""
    heard = earpatch.render(patch, input=[1.0])
    assert np.allclose(heard[:256], kemar.responses[left].T, atol=1e-5)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (
            {"responses": np.ones((6, 128, 2))},
            r"`responses` has the shape \(6, 128, 2\)",
        ),
        ({"responses": np.full((6, 2, 8), np.nan)}, "`responses` holds nan"),
        ({"responses": np.ones((5, 2, 8))}, "5 pairs, and `directions` has 6"),
        ({"directions": np.ones((6, 3))}, "`directions` has the shape"),
        ({"directions": np.ones((6, 2))}, "same direction more than once"),
        ({"directions": np.full((6, 2), 100)}, "`directions` has an elevation of 100"),
        ({"rate": 0}, "`rate`"),
        ({"distance": -1}, "`distance`"),
    ],
)
def test_what_is_no_set_is_refused_by_name(change: Any, words: str) -> None:
    with pytest.raises(Error, match=words):
        earpatch.save_sofa("made.sofa", delayed_head()._replace(**change))
    assert not list(Path().iterdir())


def test_cues_are_those_put_in_and_those_that_the_program_gives(
    command: Command,
) -> None:
    earpatch.save_sofa("made.sofa", delayed_head())
    rows = earpatch.cues("made.sofa", directions=[(90, 0), (-90, 0)])["rows"]
    assert [row["itd_us"] for row in rows] == pytest.approx([500, -500], abs=3)
    assert [row["ild_db"] for row in rows] == pytest.approx([6.02] * 2, abs=0.01)
    for subject in ("made.sofa", "help/hrir"):
        printed = command("analyze", "cues", subject, "--json").stdout
        assert earpatch.cues(subject) == json.loads(printed)


def test_answers_are_summed_up() -> None:
    rows = [
        f"t,Mushra,{who},x,r,{rating}\n" for who, rating in zip("ABC", (42, 43, 44))
    ]
    header = "test,method,participant,condition,reference,rating\n"
    Path("1.csv").write_text(header + "".join(rows))
    [row] = earpatch.listening_summary("1.csv")["rows"]
    # Student's t is 4.303 for two degrees of freedom.
    assert (row["rating"], row["low"], row["high"]) == (43, 40.5, 45.5)
    with pytest.raises(Error, match="2.csv"):
        earpatch.listening_summary(["1.csv", Path("2.csv")])


def test_all_that_is_public_is_described_and_the_stubs_are_true() -> None:
    for name in set(earpatch.__all__) - {"__version__"}:
        public = getattr(earpatch, name)
        methods = [one for key, one in vars(public).items() if key[0] != "_"]
        assert all(
            one.__doc__ for one in [public, *filter(inspect.isfunction, methods)]
        )
    stubtest = [sys.executable, "-m", "mypy.stubtest", "earpatch._native"]
    subprocess.run(stubtest, check=True)


def test_the_manuals_examples_run() -> None:
    page = (ROOT / "docs/python.md").read_text()
    examples = [part.split("```")[0] for part in page.split("```python\n")[1:]]
    script = "\n".join(examples).replace("Live(", 'Live(device="null", patch=')
    assert len(examples) >= 4
    subprocess.run([sys.executable, "-c", script], check=True)


def test_the_notebook_plots_an_itd_that_nears_the_heads_with_the_order() -> None:
    notebook = nbformat.read(ROOT / "examples/itd_by_order.ipynb", 4)
    # A head's widest is about Woodworth's 656 µs.
    check = "assert 600 < head.max() < 800 and errors[6] < errors[0] / 4, errors"
    notebook.cells.append(nbformat.v4.new_code_cell(check))
    nbclient.NotebookClient(notebook).execute()
    assert "image/png" in notebook.cells[-2].outputs[0].data


def test_dask_renders_a_thousand_clips_here_and_the_same_on_a_cluster() -> None:
    example = [sys.executable, str(ROOT / "examples/many_renders.py")]
    subprocess.run([*example, "here"], check=True)
    with LocalCluster(n_workers=2, dashboard_address=None) as cluster:
        address = ["--scheduler", cluster.scheduler_address]
        subprocess.run([*example, "there", "--count=20", *address], check=True)
    with open("here/directions.csv") as table:
        rows = list(csv.DictReader(table))
    assert len(rows) == 1000 and len(list(Path("there").glob("*.npy"))) == 20
    for row in rows:
        ears, side = (
            np.load(f"here/{row['file']}"),
            np.sin(np.radians(float(row["azimuth_deg"]))),
        )
        left, right = np.square(ears).sum(axis=0)
        assert ears.shape == (48000, 2) and (
            abs(side) < 0.3 or (left - right) * side > 0
        )
    for clip in Path("there").glob("*.npy"):
        assert clip.read_bytes() == Path("here", clip.name).read_bytes()
    for clip in Path("here").iterdir():
        clip.unlink()
