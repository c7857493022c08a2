"""Results are short at the prompt, and show as a plot, a player or a summary in Jupyter."""

from dataclasses import replace
from pathlib import Path

import nbformat
import numpy as np
import pytest
from nbclient import NotebookClient

import imuforge
from imuforge import Note, recon, sim, synth, validate

HOSTILE = '"><script>alert(1)</script>'


@pytest.fixture(scope="module")
def results():
    clip = sim.gait_clip("walk:8,sit:4")
    body = synth.from_clip(clip, "waist", rate_hz=50)
    made, windows = body.sensors["waist"], imuforge.Recipe(activities="walk,jog", duration_s=6).windows_of(0)
    track = imuforge.reconstruct(made.recording)
    found = [clip, body, made, made.recording, made.truth, windows, track, body.scene(), body.scene().stage]
    found += [sim.random_chain(60), recon.detect_activities(made.recording), imuforge.pose({"waist": made.recording})]
    found += [imuforge.validate_windows(windows), validate.rank_windows({"a": windows, "b": windows})]
    return {type(result).__name__: result for result in [*found, imuforge.Recordings({"waist": made.recording})]}


def test_every_repr_is_short(results):
    assert {name: len(repr(result)) for name, result in results.items() if len(repr(result)) > 400} == {}
    assert "duration_s=12, rate_hz=50, acc_mps2=<601×3>" in repr(results["Recording"])
    assert repr(results["Reconstruction"]).startswith("Reconstruction(placement='waist', method='steps'")
    assert repr(results["Validation"]).startswith(f"Validation(verdict='{results['Validation'].verdict}'")


def test_a_long_name_and_many_notes_stay_short(results):
    wordy = replace(results["Recording"], name="x" * 5000, notes=[Note("read", "y")] * 50 + [Note("warning", "z")])
    assert len(repr(wordy)) < 400
    assert "warning: z\nread: y" in wordy._repr_html_() and "and 39 more" in wordy._repr_html_()


@pytest.mark.parametrize(
    ("name", "part"),
    [
        ("Recording", "<img"),
        *((name, "<iframe") for name in ("Reconstruction", "Trajectory", "Scene", "PosedBody", "Synthetic")),
        ("BodySynthetic", "<iframe"),
        ("Windows", "walk 2"),
        ("Validation", "windows are plausible"),
        ("Ranking", "cannot be told from"),
    ],
)
def test_each_has_its_view(results, name, part):
    assert part in results[name]._repr_html_()


def test_the_smallest_results_have_a_view_too(results):
    assert "<img" in results["Recording"][:2]._repr_html_()
    assert "<iframe" in results["Trajectory"][:2]._repr_html_()
    assert results["Timeline"]._repr_html_() is None


def test_users_text_stays_text(results):
    windows = results["Windows"]
    windows = replace(windows, labels=np.full(len(windows), HOSTILE))
    recording = replace(results["Recording"], name=HOSTILE, notes=[Note("read", HOSTILE)])
    for result in (windows, imuforge.validate_windows(windows), recording, replace(results["Scene"], title=HOSTILE)):
        assert "<script" not in result._repr_html_()


def test_the_example_notebook_runs(tmp_path):
    notebook = nbformat.read(Path(__file__).parents[2] / "examples" / "tour.ipynb", as_version=4)
    NotebookClient(notebook, timeout=600, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    views = [output.data for output in outputs if output.output_type == "execute_result"]
    assert [("text/html" in view, len(view["text/plain"]) < 400) for view in views] == [(True, True)] * 6
    assert [output for output in outputs if output.output_type == "error" or output.get("name") == "stderr"] == []
