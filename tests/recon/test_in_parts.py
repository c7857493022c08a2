"""A long recording is taken in parts. With the parts made short, a few minutes must come out as they do in one."""

import functools
from dataclasses import replace

import numpy as np
import pytest

from imuforge import evaluate, reconstruct, sim, synth
from imuforge.core.arrays import norms
from imuforge.core.frames import compose, from_heading, heading_rad, inverse, rotate, to_rotvec
from imuforge.core.notes import Note
from imuforge.recon.naming import one_of_each_kind
from imuforge.recon.orientation import parts_in

RATE_HZ = 50
SEAMS_S = (240, 480, 540)
DAY = "stand:5,walk:230,stairs_up:8,walk:60,sit:280,walk:140,jog:40,stand:5"


@functools.cache
def made(placement):
    if placement == "free":
        return synth.from_curves(sim.random_chain(760, seed=1), rate_hz=RATE_HZ, sensor="xsens-dot", seed=1).recording
    return synth.from_gait(DAY, placement=placement, rate_hz=RATE_HZ, sensor="xsens-dot", seed=1).recording


@pytest.fixture(autouse=True)
def short_spans(monkeypatch):
    """The smoothers' own spans shrink with the margins, and both ways take the settings of a long recording."""
    for name, value in {"SPAN_S": 48.0, "OVERLAP_S": 4.0, "KNOTS": 1}.items():
        monkeypatch.setattr(f"imuforge.recon.free.smoother.{name}", value)
    for name, value in {"zupt.SPAN_S": 48.0, "zupt.OVERLAP_S": 4.0, "smoother.LONG_S": 0.0}.items():
        monkeypatch.setattr(f"imuforge.recon.foot.{name}", value)


@pytest.fixture
def in_short_parts(monkeypatch):
    def run(recording, **options):
        with monkeypatch.context() as patch:
            patch.setattr("imuforge.signal.parts.MOST_ROWS", 480 * RATE_HZ)
            patch.setattr("imuforge.recon.activity.smoothing.SEEN_TICKS", 500)
            patch.setattr("imuforge.core.long_arrays.BLOCK_ROWS", 2999)
            patch.setattr("imuforge.core.long_arrays.IN_MEMORY_BYTES", 20_000)
            assert {part.start / RATE_HZ for part in parts_in(recording)[1:]} <= set(SEAMS_S)
            assert len(parts_in(recording)) == 3
            return reconstruct(recording, **options)

    return run


def wording(result):
    return [(note.kind, note.text.translate(dict.fromkeys(b"0123456789"))) for note in result.notes]


def assert_no_seam(track, whole):
    """Around each seam, the two differ by next to nothing in each sample's move and turn."""
    apart = compose(track.quat_wxyz, inverse(whole.quat_wxyz))
    moves_m = rotate(from_heading(heading_rad(apart[1:])), np.diff(whole.pos_m, axis=0))
    apart_mps = (np.diff(track.pos_m, axis=0) - moves_m) * RATE_HZ
    for seam_s in SEAMS_S:
        near_mps = apart_mps[np.abs(track.time_s[1:] - seam_s) < 12]
        assert norms(near_mps).max() < 0.15
        assert norms(np.diff(near_mps, axis=0)).max() < 0.02
    assert norms(to_rotvec(compose(apart[1:], inverse(apart[:-1])))).max() < 1e-3
    assert np.einsum("ni,ni->n", track.quat_wxyz[1:], track.quat_wxyz[:-1]).min() > 0.9


@pytest.mark.parametrize("axes", [6, 9])
@pytest.mark.parametrize("placement", ["pocket", "foot", "free"])
def test_parts_give_the_track_of_one_piece(in_short_parts, placement, axes):
    recording = made(placement) if axes == 9 else replace(made(placement), mag_ut=None)
    whole, parted = reconstruct(recording), in_short_parts(recording)
    track = parted.trajectory
    np.testing.assert_array_equal(track.time_s, recording.time_s)
    assert_no_seam(track, whole.trajectory)
    std_m = whole.trajectory.pos_std_m
    assert evaluate(track[::500], whole.trajectory[::500]).position_rmse_m < norms(std_m).mean()
    assert np.median(track.pos_std_m / std_m, axis=0) == pytest.approx(1, abs=0.25 if placement == "free" else 0.02)
    assert (track.activity == whole.trajectory.activity).mean() > 0.999
    assert [bout.activity for bout in parted.bouts] == [bout.activity for bout in whole.bouts]
    assert (parted.stretches, wording(parted)) == (whole.stretches, wording(whole))
    assert parted.summary.get("steps", 0) == pytest.approx(whole.summary.get("steps", 0), abs=placement == "pocket")
    assert parted.summary["climb_m"] == pytest.approx(whole.summary["climb_m"], abs=max(std_m[-1, 2], 0.1))
    assert parted.summary | {"climb_m": 0} == pytest.approx(whole.summary | {"climb_m": 0}, rel=0.01, abs=0.2)


@pytest.mark.parametrize("use_magnetometer", [False, True])
def test_a_foot_that_never_rests_keeps_the_heading_of_one_piece(in_short_parts, use_magnetometer):
    recording = synth.from_gait("walk:768", placement="foot", rate_hz=RATE_HZ).recording
    whole, parted = (run(recording, use_magnetometer=use_magnetometer) for run in (reconstruct, in_short_parts))
    apart = compose(parted.trajectory.quat_wxyz, inverse(whole.trajectory.quat_wxyz))
    assert np.ptp(np.unwrap(heading_rad(apart))) < (0.03 if use_magnetometer else 0.002)


@pytest.mark.parametrize(
    ("change", "options"), [({"gyr_radps": None}, {}), ({}, {"method": "pdr3d"}), ({}, {"orientation": "imufusion"})]
)
def test_other_ways_count_each_step_once(in_short_parts, change, options):
    recording = replace(made("pocket"), **change)
    whole, parted = reconstruct(recording, **options), in_short_parts(recording, **options)
    assert parted.summary["steps"] == pytest.approx(whole.summary["steps"], abs=2)
    assert parted.summary["distance_m"] == pytest.approx(whole.summary["distance_m"], rel=0.01)


def test_a_part_with_no_stride_in_it_is_no_warning(in_short_parts):
    recording = synth.from_gait("walk:20,stand:700", placement="foot", rate_hz=RATE_HZ).recording
    assert not any("strides" in warning for warning in in_short_parts(recording, placement="foot").warnings)
    assert "no strides were found" in reconstruct(recording[-1000:], placement="foot").warnings


def test_gaps_and_scraps_on_an_uneven_clock_come_out_as_in_memory(in_short_parts):
    time_s = made("pocket").time_s
    kept = (time_s % 100 < 97) & ((time_s < 700) | (time_s % 3 < 2.3)) & (np.arange(len(time_s)) % 501 > 0)
    recording = made("pocket")[kept]
    whole, parted = reconstruct(recording), in_short_parts(recording)
    np.testing.assert_allclose(parted.trajectory.pos_m, whole.trajectory.pos_m, atol=1e-3)
    assert parted.notes == whole.notes


def test_progress_never_goes_back(in_short_parts):
    shares = []
    in_short_parts(made("foot"), progress=lambda done, total: shares.append(done / total))
    assert shares == sorted(shares)
    assert shares[-1] == 1


def test_notes_that_differ_only_in_their_figures_become_one():
    notes = [Note(kind, f"{kind} {n} s") for n in (10, 9, 2.5) for kind in ("warning", "assumed")]
    assert {note.text for note in one_of_each_kind(notes)} == {"warning 10 s", "assumed 9 s"}
