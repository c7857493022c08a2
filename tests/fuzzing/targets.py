"""A sound sample of all that imuforge parses, and what the commands do with it."""

import json
import shutil
import tomllib
import zipfile
from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest

import imuforge
from benchmarks.phones import play, pushes
from imuforge import formats, recon, sim, synth, viewer
from imuforge.core.files import MODELS_DIR
from imuforge.formats.mocap.folder import clips_in
from imuforge.formats.options import Options
from imuforge.formats.registry import read_as
from imuforge.formats.window_sets.files import Reading, read_generated
from imuforge.jobs.convert import read_any
from imuforge.jobs.inspect.summary import describe
from imuforge.jobs.scenes import load_scene
from imuforge.jobs.synth_tables import read_path_m, read_timed_columns
from imuforge.jobs.unity_export import export_scene
from imuforge.jobs.validate.survey import score_files
from imuforge.recon.pdr3d.model import load_coefficients
from imuforge.recon.speed.model import SpeedModel
from imuforge.sources.phyphox import Phyphox
from imuforge.synth.presets import sensor_model
from imuforge.unity_bridge import protocol
from imuforge.unity_bridge.follower import Follower
from imuforge.validate import baseline
from tests.formats.body_samples import POSITIONS, ROTATIONS, npy, npz
from tests.formats.conftest import swinging
from tests.formats.pose_samples import MARKERS, POSES, text
from tests.formats.samples import BINARY_LOGS, LOGS, saved
from tests.sources.test_messages import DIALECTS

VERSION_1, VERSION_2 = (Path(__file__).parent.parent / "stored" / name for name in ("version1", "version2"))
MOTION = swinging(np.arange(100) / 50)
WINDOWS = np.hstack([MOTION.acc_mps2, MOTION.gyr_radps]).reshape(4, 25, 6)
LABELS = ["walk", "jog", "walk", "jog"]


class Target(NamedTuple):
    """`make(path)` writes a file or a folder, and `use(path)` reads it. A refusal names it, unless `is_unnamed`.

    `then(data, path)` puts what was read to work. That is slower, so only a long run does it.
    """

    make: Callable
    use: Callable
    then: Callable = lambda data, path: None
    is_unnamed: bool = False


def holding(content):
    return lambda path: saved(path, content() if callable(content) else content)


def copy_of(source):
    return lambda path: (shutil.copytree if source.is_dir() else shutil.copyfile)(source, path)


def written(data):
    def make(path):
        if path.suffix in (".bag", ".mcap", ".db3"):
            pytest.importorskip("rosbags")
        imuforge.write(data(), path)

    return make


def folder_of(files):
    def make(folder):
        for name, make_file in files.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            make_file(folder / name)

    return make


def zip_of(files):
    def make(path):
        folder_of(files)(path.with_suffix(""))
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            for name in files:
                archive.writestr(
                    zipfile.ZipInfo(name), (path.with_suffix("") / name).read_bytes(), zipfile.ZIP_DEFLATED
                )

    return make


@cache
def person():
    return load_scene(VERSION_2 / "person.npz")


def track():
    return imuforge.read_trajectory(VERSION_2 / "trajectory.parquet")


def labelled():
    return replace(MOTION, labels=np.repeat(LABELS, 25))


def windows():
    return formats.read_windows(VERSION_1 / "windows.npz")


def inspect(path, **options):
    return describe(read_any(path, options, lambda *_: None)[0])


def generated(path, **reading):
    return read_generated(path, Reading(**reading))


def skeleton_log():
    scene, head = person(), "time_s,body,parent,pos_x_m,pos_y_m,pos_z_m,quat_w,quat_x,quat_y,quat_z\n"
    return head + "".join(
        text(f"{scene.time_s[row]},{body.name},{body.parent or ''},", scene.pos_m[[row], n], scene.quat_wxyz[[row], n])
        for row in range(len(scene))
        for n, body in enumerate(scene.bodies)
    )


def tensors(path):
    torch = pytest.importorskip("torch")
    torch.save({"windows": torch.from_numpy(WINDOWS), "labels": LABELS, "rate_hz": 50}, path)


@cache
def walk():
    return synth.from_gait("walk", duration_s=8, rate_hz=50).recording


def tracked(option, **how):
    return lambda data, path: imuforge.reconstruct(walk(), placement="pocket", **how, **{option: path})


def judged_by(model, path):
    imuforge.validate_windows(walk(), model=model, set_figures=False)
    model.examples()


def judged(data, path):
    imuforge.validate_windows(data, set_figures=False)


def walked(people, path):
    synth.from_gait("walk", duration_s=1, rate_hz=20, population=people)


def sensed(sensor, path):
    synth.from_curves(sim.random_chain(duration_s=3), rate_hz=20, sensor=sensor)


def worn(clip, path):
    synth.from_clip(clip)


def shown(scene, path):
    viewer.save(scene, path.with_name("page.html"))


def followed(facts, path):
    shown(load_scene(path), path)


def packets(messages):
    return holding(lambda: APART.join(messages()))


def listen(path):
    sent = [(0.04 * n, data, 1) for n, data in enumerate(path.read_bytes().split(APART))]
    return play(sent, "udp://:0")


def dialect(write):
    rows = zip(MOTION.time_s[::2].tolist(), MOTION.acc_mps2[::2], MOTION.gyr_radps[::2], strict=True)
    return [message for row in rows for message in write(*row)]


def wire_messages():
    stage = replace(person().stage, bodies=person().stage.bodies[:3])
    frame = imuforge.Frame(0.0, np.zeros((3, 3)), np.eye(4)[:3], ("a", "b", "c"), np.zeros(len(stage.signal_names)))
    contents = {1: protocol.encode_stage(stage), 2: protocol.encode_frame(frame, stage, 0), 4: b""}
    return [protocol.encode_message(protocol.Header(kind, 1, kind, 0.0), each) for kind, each in contents.items()]


def follow(path):
    follower = Follower()
    return [follower.accept(message) for message in path.read_bytes().split(APART)]


def phyphox_replies():
    sensors = {"accelerometer": MOTION.acc_mps2[:9], "gyroscope": MOTION.gyr_radps[:9]}
    inputs = [{"source": name, "outputs": [{axis: name + axis} for axis in "txyz"]} for name in sensors]
    columns = {
        name + a: v for name, xyz in sensors.items() for a, v in zip("txyz", [MOTION.time_s[:9], *xyz.T], strict=True)
    }
    replies = [
        {"buffer": {name: {"buffer": v[:rows].tolist()} for name, v in columns.items()}, "status": {"measuring": True}}
        for rows in (1, 9)
    ]
    return "\n".join(map(json.dumps, [{"inputs": inputs}, *replies]))


def poll(path):
    """With no socket: each line is the phone's next answer."""
    phone, replies = Phyphox("phyphox://127.0.0.1:1", Options(), lambda note: None), path.read_bytes().splitlines()
    phone._get = lambda *_: json.loads(replies.pop(0) if replies else b"")
    phone.open()
    return phone.read()


APART = b"\n--\n"
RECORDING = written(labelled)
SENSOR = (
    'version = 1\nbase = "phone"\nname = "a"\nwarm_up_s = 9\n[acc]\nnoise_density = 0.002\n[clock]\njitter_s = 1e-4\n'
)
KALIBR = "imu0:\n" + "".join(
    f"  {sensor}_{figure}: 1.0e-3\n"
    for sensor in ("accelerometer", "gyroscope")
    for figure in ("noise_density", "random_walk")
)
RECIPE = """version = 1\nkind = "har"\nsubjects = 2\nduration_s = 6.0\nrate_hz = 20\nwindow = 32\nhop = 16\nseed = 1
activities = ["walk", "jog"]\nplacements = "pocket"\nsensor = "phone"\nsplit = [0.5, 0, 0.5]\ntogether = false
gyroscope = true\nanti_alias = "none"\ntakes = 1\nrealism = 1\n"""
ARM = """<mujoco><worldbody><body name="arm" pos="0 0 1"><joint type="hinge" axis="0 1 0"/>
<geom type="capsule" size="0.02" fromto="0 0 0 0.3 0 0"/><site name="imu"/></body></worldbody></mujoco>"""
STUDY = {
    "index.csv": holding("file,subject,activity,placement,side\na.csv,1,walk,wrist,left\nb.csv,2,jog,pocket,\n"),
    "a.csv": written(lambda: MOTION),
    "b.csv": written(lambda: MOTION),
}
SESSION = {
    f"{name}.csv": holding(text(f"Time (s),X ({unit}),Y ({unit}),Z ({unit})\n", MOTION.time_s, values))
    for name, unit, values in (("Accelerometer", "m/s^2", MOTION.acc_mps2), ("Gyroscope", "rad/s", MOTION.gyr_radps))
} | {"Barometer.csv": holding(text("Time (s),X (hPa)\n", MOTION.time_s[::5], 1000 + MOTION.time_s[::5]))}
UCI_HAR = {
    f"test/Inertial Signals/{name}_{axis}_test.txt": holding(text("", np.full((3, 128), value), mark=" "))
    for name, value in (("total_acc", 0.58), ("body_gyro", 0.1))
    for axis in "xyz"
} | {f"test/{name}_test.txt": holding("1\n1\n2\n") for name in ("y", "subject")}
WISDM = "".join(
    f"1600,B,{4 * 10**13 + n * 5 * 10**7},{x:.2f},{y:.2f},{z:.2f};\n" for n, (x, y, z) in enumerate(MOTION.acc_mps2)
)

TABLES = {
    **{name: Target(holding(partial(write, MOTION)), inspect) for name, write in (LOGS | BINARY_LOGS).items()},
    **{f"recording{s}": Target(RECORDING, inspect, followed) for s in (".csv", ".tsv.gz", ".parquet", ".xlsx")},
    **{f"recording{s}": Target(written(lambda: labelled()[:40]), inspect) for s in (".bag", ".mcap", ".db3")},
    **{f"track{s}": Target(written(track), inspect, followed) for s in (".csv", ".tum", ".parquet", ".mcap")},
    **{
        f"pose_{name}": Target(holding(content), partial(imuforge.read_trajectory, **options))
        for name, (content, options) in (POSES | MARKERS).items()
    },
    "table.npy": Target(holding(npy(WINDOWS.reshape(-1, 6))), partial(inspect, rate_hz=50, columns="acc,gyr")),
    "displacements.csv": Target(lambda path: export_scene(imuforge.scene_of(track()), path), inspect),
    "session.zip": Target(zip_of(SESSION), inspect),
    "session": Target(folder_of(SESSION), inspect),
    "study": Target(folder_of(STUDY), formats.read_bouts),
    "data_1600_accel_phone.txt": Target(holding(WISDM), formats.read_bouts),
    "path.csv": Target(holding("x,y\n0,0\n1,0\n2,1\n"), read_path_m),
    "controls.csv": Target(holding("time_s,motor\n0,0\n1,0.5\n2,1\n"), read_timed_columns),
}
SETS = {
    "windows1.npz": Target(copy_of(VERSION_1 / "windows.npz"), inspect),
    "windows2.npz": Target(copy_of(VERSION_2 / "windows.npz"), inspect),
    "judged.npz": Target(copy_of(VERSION_2 / "windows.npz"), generated, judged),
    "generator.npz": Target(
        holding(npz(X=WINDOWS / 9, y=[0, 1, 0, 1], classes=LABELS[:2], fs=50, mean=np.zeros(6), std=np.full(6, 9))),
        generated,
    ),
    "generator.npy": Target(holding(npy(WINDOWS)), partial(generated, rate_hz=50)),
    "generator.pt": Target(tensors, generated),
    **{f"windows{s}": Target(written(windows), partial(generated, rate_hz=20)) for s in (".csv", ".parquet")},
    "rows.csv": Target(holding(text("", WINDOWS.reshape(4, -1))), partial(generated, rate_hz=50)),
    "beside": Target(
        folder_of(
            {
                "fake.npy": holding(npy(WINDOWS)),
                "labels.csv": holding("\n".join(["label", *LABELS])),
                "scaling.json": holding(json.dumps({"min": [-1] * 6, "max": [1] * 6, "range": [-1, 1]})),
            }
        ),
        lambda folder: generated(folder / "fake.npy", rate_hz=50, scaling=folder / "scaling.json"),
    ),
    "shards": Target(copy_of(VERSION_1 / "shards"), formats.read_windows),
    "uci_har": Target(folder_of(UCI_HAR), formats.read_windows),
}
BODIES = {
    **{name: Target(holding(content), sim.mocap_clip, worn) for name, content in (ROTATIONS | POSITIONS).items()},
    **{f"person{s}": Target(written(person), sim.mocap_clip, worn) for s in (".bvh", ".glb")},
    "skeleton.csv": Target(holding(skeleton_log), sim.mocap_clip, worn),
    "scene1.npz": Target(copy_of(VERSION_1 / "scene.npz"), partial(read_as, "scene"), shown),
    "scene2.npz": Target(copy_of(VERSION_2 / "person.npz"), partial(read_as, "scene"), shown),
    "arm.xml": Target(holding(ARM), lambda path: synth.from_mjcf(path, duration_s=0.1)),
    "clips": Target(
        folder_of({"a.bvh": written(person), "index.csv": holding("file,activity,subject\na.bvh,walk,1\n")}),
        clips_in,
        is_unnamed=True,
    ),
}
SETTINGS = {
    "speed1.safetensors": Target(
        copy_of(VERSION_1 / "speed-classic.safetensors"), SpeedModel.load, tracked("model", method="speed-classic")
    ),
    "speed2.safetensors": Target(
        copy_of(MODELS_DIR / "speed-crnn.safetensors"), SpeedModel.load, tracked("model", method="speed-crnn")
    ),
    "pdr3d.safetensors": Target(
        copy_of(MODELS_DIR / "pdr3d.safetensors"), load_coefficients, tracked("model", method="pdr3d")
    ),
    "validate.npz": Target(copy_of(VERSION_1 / "validate.npz"), baseline.load_model, judged_by),
    "population.npz": Target(copy_of(VERSION_1 / "population.npz"), sim.Population.read, walked),
    "population.safetensors": Target(copy_of(VERSION_2 / "population.safetensors"), sim.Population.read, walked),
    "calibration1.json": Target(
        copy_of(VERSION_1 / "calibration.json"), recon.Calibration.load, tracked("calibration")
    ),
    "calibration2.json": Target(
        copy_of(VERSION_2 / "calibration.json"), recon.Calibration.load, tracked("calibration")
    ),
    "sensor.toml": Target(holding(SENSOR), sensor_model, sensed),
    "sensor.json": Target(holding(json.dumps(tomllib.loads(SENSOR))), sensor_model, sensed),
    "sensor.yaml": Target(holding(KALIBR), sensor_model, sensed),
    "recipe.toml": Target(holding(RECIPE), lambda path: imuforge.Recipe.read(path).shards()),
    "survey": Target(
        folder_of({name: copy_of(VERSION_1 / name) for name in ("survey.key.json", "answers.json")}),
        lambda folder: score_files([folder]),
        is_unnamed=True,
    ),
}
MESSAGES = {
    **{name: Target(packets(partial(dialect, write)), listen, is_unnamed=True) for name, write in DIALECTS.items()},
    "pushes.jsonl": Target(holding(lambda: b"\n".join(pushes(MOTION, batch_s=0.5))), listen, is_unnamed=True),
    "phyphox.jsonl": Target(holding(phyphox_replies), poll, is_unnamed=True),
    "wire": Target(packets(wire_messages), follow, is_unnamed=True),
}
TARGETS = TABLES | SETS | BODIES | SETTINGS | MESSAGES
