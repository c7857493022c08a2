"""The one way in: put the sensors on one clock, seat each on its bone, pose the body, and carry it along the track."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from imuforge.body.activities import ACTIVITIES
from imuforge.body.humanoid import Humanoid
from imuforge.body.placements import FREE, Placement, placements_of
from imuforge.core.arrays import Floats, Strings, true_runs
from imuforge.core.errors import about
from imuforge.core.files import PathLike
from imuforge.core.frames import compose, from_heading, from_matrices, inverse
from imuforge.core.notes import Note
from imuforge.core.progress import Progress, no_progress
from imuforge.core.recording import Recording
from imuforge.core.recordings import Recordings
from imuforge.core.sampling import interpolate, trajectory_at
from imuforge.core.trajectory import Trajectory
from imuforge.nets.runner import Weights
from imuforge.recon.activity.timeline import Timeline
from imuforge.recon.health import mended
from imuforge.recon.north import north_correction_rad
from imuforge.recon.piece import Piece, Settings, split_into_pieces
from imuforge.recon.pipeline import check_names, reconstruct_mended
from imuforge.recon.placement import detect_activities
from imuforge.recon.pose.footing import Footed, Way, footed
from imuforge.recon.pose.limbs import Expected, fused, heading_of, jointed, said_both_ways
from imuforge.recon.pose.mounting import Seat, SeatEvidence
from imuforge.recon.pose.networks import TICK_HZ, context_of, load_networks, ticks_of
from imuforge.recon.pose.result import PosedBody
from imuforge.signal.averages import Series, moving_mean
from imuforge.signal.resampling import on_one_clock
from imuforge.sim.acts.lying import BED

RATE_HZ, FRAME_HZ = 120, 60
FOR_THE_TRACK = ("foot", "waist", "pocket", "thigh", "chest", "shank", "head", "arm", "hand", "wrist")
FOR_THE_TIMELINE = ("thigh", "pocket", "waist", "chest", "shank", "foot", "head", "arm", "wrist", "hand")
"""Placements, the most telling first."""

DRIFT_S, _DRIFT_WITH_NORTH_S, JITTER_S = 8.0, 30.0, 0.4
DOUBTFUL_RAD = 0.6
_LYING_FROM, _NEARLY_ALL = 0.5, 0.8


def pose(
    sensors: Mapping[str, Recording] | Recordings,
    *,
    height_m: float | None = None,
    method: str = "auto",
    use_magnetometer: bool = True,
    calibration: PathLike | None = None,
    model: PathLike | None = None,
    progress: Progress = no_progress,
) -> PosedBody:
    """A whole body from recordings by placement, such as {"waist": ..., "left_shank": ...}, over the time they share.

    Each sensor needs a gyroscope, and may sit any way on its limb as long as it stays so. Their clocks must agree.
    height_m, method, calibration: as for `reconstruct`, which gives the track from the most telling sensor.
    model: a model file of your own, from `imuforge train pose`.
    """
    given = sensors.sensors if isinstance(sensors, Recordings) else sensors
    recordings = dict(zip(placements_of(list(given)), map(mended, given.values()), strict=True))
    for place, recording in recordings.items():
        with about(place.name):
            recording.require_gyr()
    body, networks = Humanoid(height_m or Humanoid.height_m), load_networks(model)
    settings = Settings(use_magnetometer=use_magnetometer, height_m=height_m, calibration=calibration)
    together = on_one_clock({place.name: own for place, own in recordings.items()}, RATE_HZ)
    lead, teller = (most_telling(list(recordings), order) for order in (FOR_THE_TRACK, FOR_THE_TIMELINE))
    check_names(lead.name, method)
    track, timeline = reconstruct_mended(recordings[lead], lead.name, method, settings)
    timeline = timeline if teller == lead else detect_activities(recordings[teller], placement=teller.name)
    worn: list[_Worn] = []
    for place in one_a_bone([lead, *(place for place in recordings if place != lead)]):
        progress(len(worn), len(recordings))
        worn.append(_Worn.of(place, split_into_pieces(together[place.name], settings), timeline, networks["mount"]))
    spans = [
        _posed(body, worn, span, track.trajectory, timeline, networks["limbs"]) for span in range(len(worn[0].spans))
    ]
    progress(len(recordings), len(recordings))
    time_s = np.concatenate([span.time_s for span in worn[0].spans])
    notes = (*_notes_by_sensor(recordings), *track.notes[len(recordings[lead].notes) :], *_notes(worn, lead, height_m))
    whole = _joined([span for span, _ in spans])
    return PosedBody(
        body,
        time_s,
        whole.poses,
        {sensor.place.limb: sensor.place.name for sensor in worn},
        {sensor.place.name: sensor.seat.doubt_rad for sensor in worn},
        np.concatenate([activities for _, activities in spans]),
        whole.floor_m,
        whole.planted,
        notes,
    )


def worn_throughout(recording: Recording, placement: str = "auto") -> str | None:
    """The placement as given; for "auto", the one place on the body that serves nearly all of the motion, if any."""
    if placement != "auto":
        return None if placement == FREE else placement
    timeline = detect_activities(recording)
    names, which = np.unique(timeline.placement, return_inverse=True)
    shares = np.bincount(which, timeline.motion + 1e-3)
    best = str(names[shares.argmax()])
    return best if best != FREE and shares.max() > _NEARLY_ALL * shares.sum() else None


def most_telling(places: Sequence[Placement], order: Sequence[str]) -> Placement:
    return min(places, key=lambda place: order.index(place.kind if place.kind in order else place.spot.moves_like))


def one_a_bone(places: Sequence[Placement]) -> list[Placement]:
    """Of a pocket and a strap on the same thigh, the first."""
    return list({place.limb: place for place in reversed(places)}.values())[::-1]


@dataclass(frozen=True, eq=False)
class _Span:
    """One sensor through one stretch with no gap: its attitude at each frame, and its ticks."""

    time_s: Floats
    quat_wxyz: Floats
    ticks_s: Floats
    ticks: Floats
    faces_north: bool

    @classmethod
    def of(cls, piece: Piece) -> "_Span":
        recording, attitude, rows, hop = piece.recording, piece.attitude, RATE_HZ // TICK_HZ, RATE_HZ // FRAME_HZ
        gyr_radps = recording.require_gyr() - attitude.gyr_bias_radps
        ticks, north_rad = (
            ticks_of(attitude.quat_wxyz, gyr_radps, recording.acc_mps2, rows),
            north_correction_rad(piece),
        )
        quat_wxyz = attitude.quat_wxyz if north_rad is None else compose(from_heading(north_rad), attitude.quat_wxyz)
        ticks_s = recording.time_s[0] + (np.arange(len(ticks)) * rows + (rows - 1) / 2) / RATE_HZ
        return cls(recording.time_s[::hop], quat_wxyz[::hop], ticks_s, ticks, north_rad is not None)


@dataclass(frozen=True, eq=False)
class _Worn:
    place: Placement
    spans: list[_Span]
    seat: Seat

    @classmethod
    def of(cls, place: Placement, pieces: Sequence[Piece], timeline: Timeline, weights: Weights) -> "_Worn":
        spans, evidence = [_Span.of(piece) for piece in pieces], SeatEvidence(place, weights)
        for span in spans:
            evidence.add(span.ticks)
            evidence.add_standing(span.ticks[timeline.at(span.ticks_s).activity == "stand"])
        return cls(place, spans, evidence.seat())


def _posed(
    body: Humanoid, worn: Sequence[_Worn], number: int, track: Trajectory, timeline: Timeline, weights: Weights
) -> tuple[Footed, Strings]:
    """One span, and its activities. The first sensor is the one that gave the track."""
    spans, lead = {sensor.place.limb: sensor.spans[number] for sensor in worn}, worn[0].spans[number]
    seats = {sensor.place.limb: sensor.seat.axes for sensor in worn}
    ticks = {part: span.ticks @ seats[part] for part, span in spans.items()}
    told = _as_posed(timeline.at(lead.ticks_s), ticks)
    said = moving_mean(said_both_ways(weights, ticks, context_of(told.posture, told.activity)), 1.5)
    expected, track = Expected.of(interpolate(lead.time_s, lead.ticks_s, said)), trajectory_at(track, lead.time_s)
    measured = np.stack([compose(span.quat_wxyz, from_matrices(seats[part])) for part, span in spans.items()], axis=1)
    drift_s = _DRIFT_WITH_NORTH_S if all(span.faces_north for span in spans.values()) else DRIFT_S

    def slowly(values: Series) -> Series:
        return moving_mean(values, FRAME_HZ * drift_s, passes=2)

    def quickly(values: Series) -> Series:
        return moving_mean(values, FRAME_HZ * JITTER_S, passes=2)

    assert track.quat_wxyz is not None
    onto_track = from_heading(np.angle(quickly(heading_of(compose(track.quat_wxyz, inverse(lead.quat_wxyz))))))
    attitudes = fused(list(spans), measured, expected.attitudes, slowly, quickly)
    poses = jointed(body.bones(), compose(onto_track[:, None], attitudes))
    told = told.at(lead.time_s)
    return footed(body, poses, _way(body, track, told, expected), spans), told.activity


def _as_posed(told: Timeline, ticks: Mapping[str, Floats]) -> Timeline:
    """A posture changes in the middle of the change. A thigh cannot tell sitting from lying, but a trunk can."""
    posture, activity = told.posture.copy(), told.activity
    for start, stop in true_runs(told.changing):
        posture[start : (start + stop) // 2] = posture[max(start - 1, 0)]
    if trunk := next((part for part in ("torso", "pelvis") if part in ticks), None):
        flat = moving_mean(ticks[trunk][:, 0, 2], 2 * TICK_HZ) < _LYING_FROM
        posture = np.where(posture == "stand", posture, np.where(flat, "lie", "sit"))
        activity = np.where(np.isin(activity, ("sit", "lie")), posture, activity)
    return replace(told, posture=posture, activity=activity)


def _way(body: Humanoid, track: Trajectory, told: Timeline, expected: Expected) -> Way:
    """Whoever lies is taken to be on a bed, unless they fell."""
    lying = moving_mean((told.posture == "lie") * 1.0, 2 * FRAME_HZ, passes=2)
    bed_m = np.zeros(len(track))
    for start, stop in true_runs((lying > 1e-6) | (told.activity == "fall")):
        bed_m[start:stop] = BED * body.height_m * ("fall" not in told.activity[start:stop])
    on_the_spot = [name for name, row in ACTIVITIES.items() if row.is_change or name in ("jump", "cycle")]
    afoot = moving_mean(((told.posture != "stand") | np.isin(told.activity, on_the_spot)) * 1.0, 3 * FRAME_HZ) < 1e-6
    return Way(FRAME_HZ, track.pos_m, afoot, expected.planted, expected.height * body.height_m, lying, bed_m)


def _joined(spans: Sequence[Footed]) -> Footed:
    """After a gap the body goes on from the floor that it was on."""
    lifts_m = np.cumsum([0, *(span.floor_m[-1] for span in spans[:-1])])
    poses = {name: np.vstack([span.poses[name] for span in spans]) for name in spans[0].poses}
    lift_m = np.repeat(lifts_m, [len(span.floor_m) for span in spans])
    poses["pelvis"][:, 2] += lift_m
    return Footed(poses, lift_m + np.concatenate([s.floor_m for s in spans]), np.vstack([s.planted for s in spans]))


def _notes_by_sensor(recordings: Mapping[Placement, Recording]) -> Iterator[Note]:
    for place, recording in recordings.items():
        yield from (replace(note, text=f"{place.name}: {note.text}") for note in recording.notes)


def _notes(worn: Sequence[_Worn], lead: Placement, height_m: float | None) -> Iterator[Note]:
    if height_m is None:
        yield Note("assumed", f"the person is {Humanoid.height_m} m tall (--height)")
    followed = ", ".join(sensor.place.limb for sensor in worn)
    yield Note("assumed", f"sensors move the {followed}, and other limbs are inferred; the track is the {lead.name}'s")
    for sensor in worn:
        if sensor.seat.doubt_rad > DOUBTFUL_RAD:
            yield Note(
                "warning",
                f"{sensor.place.name}: the motion hardly shows how this sensor sits on its limb, which may be drawn "
                "twisted or back to front; check the placement, and include a few seconds of walking",
            )
