"""Programs written against a release keep working, and what it stored keeps opening.

`python -m tests.test_promises` adds today's new names, flags and defaults to stored/surface.json.
"""

import dataclasses
import importlib
import inspect
import json
import re
import shutil
import typing
from pathlib import Path

import numpy as np
import pytest
import typer

import imuforge
from imuforge import formats, recon, synth
from imuforge.cli.app import build_app
from imuforge.jobs.scenes import load_scene
from imuforge.recon.methods import METHODS

SURFACE = Path(__file__).parent / "stored" / "surface.json"
VERSION_1 = SURFACE.parent / "version1"
PACKAGES = ["", ".sim", ".synth", ".recon", ".formats", ".viewer", ".unity_bridge", ".validate", ".jobs.prepare"]
OTHER_NAMES = {
    ".viewer.embed": ["assets", "player", "payload"],
    ".jobs.reconstruct": ["reconstruct_file", "reconstruct_folder", "BatchItem"],
    ".jobs.scenes": ["load_scene"],
}
# Public by name alone, as docs/api.md says: their members may change.
NAMED_ONLY = {
    "imuforge.Placement",
    "imuforge.formats.DataSet",
    *(f"imuforge.sim.{name}" for name in ("Clip", "Chain", "Skeleton", "Bone", "Limb")),
    *(f"imuforge.sim.{name}" for name in ("PoseSpline", "Motion", "JointMotion")),
    *(f"imuforge.validate.{name}" for name in ("Model", "Screened", "Findings", "LabelFindings", "Comparison")),
}


def public_objects():
    names = {package: importlib.import_module(f"imuforge{package}").__all__ for package in PACKAGES} | OTHER_NAMES
    for module, exported in names.items():
        for name in exported:
            yield f"imuforge{module}.{name}", getattr(importlib.import_module(f"imuforge{module}"), name)


def features_of(thing):
    """Each argument, with its place if it can be given by place, and a class's own attributes."""
    if isinstance(thing, type) and issubclass(thing, Exception):
        return []
    arguments = enumerate(inspect.signature(thing).parameters.values())
    features = [p.name if p.kind in (p.KEYWORD_ONLY, p.VAR_KEYWORD) else f"{place}:{p.name}" for place, p in arguments]
    return features + [f".{name}" for name in vars(thing) if isinstance(thing, type) and not name.startswith("_")]


def spelled(default):
    """A default as one word, the same in every run. A dataclass shows only what differs from its own defaults."""
    if dataclasses.is_dataclass(default) and not isinstance(default, type):
        usual = defaults_by_name(type(default))
        own = {field.name: spelled(getattr(default, field.name)) for field in dataclasses.fields(default)}
        changed = [f"{name}={value}" for name, value in own.items() if value != usual.get(name)]
        return f"{type(default).__name__}({','.join(changed)})"
    if isinstance(default, tuple):
        return f"({','.join(map(spelled, default))})"
    if isinstance(default, Path):
        return default.as_posix()
    return getattr(default, "__name__", None) or repr(default).replace(" ", "_")


def defaults_by_name(thing):
    found = {p.name: p.default for p in inspect.signature(thing).parameters.values() if p.default is not p.empty}
    if dataclasses.is_dataclass(thing):
        made = (field for field in dataclasses.fields(thing) if field.default_factory is not dataclasses.MISSING)
        found |= {field.name: field.default_factory() for field in made if field.init}
    return {name: spelled(default) for name, default in found.items()}


def methods_of(thing):
    """A class's own public methods and properties, as functions."""
    members = vars(thing).items() if isinstance(thing, type) else ()
    for name, member in members:
        function = next((getattr(member, key) for key in ("fget", "func", "__func__") if hasattr(member, key)), member)
        if inspect.isfunction(function) and not name.startswith("_"):
            yield name, function


def defaults_of(thing):
    """`name=default` for each argument that has one, and `.method.name=default` for those of a class's methods."""
    if isinstance(thing, type) and issubclass(thing, Exception):
        return []
    callables = {"": thing} | {f".{name}.": method for name, method in methods_of(thing)}
    return [f"{at}{name}={value}" for at, each in callables.items() for name, value in defaults_by_name(each).items()]


def types_in(annotation):
    if isinstance(annotation, type) and annotation.__module__.startswith("imuforge."):
        yield annotation
    for part in annotation if isinstance(annotation, list) else typing.get_args(annotation):
        yield from types_in(part)


def commands(prefix, group):
    for name, command in group.commands.items():
        if hasattr(command, "commands"):
            yield from commands(f"{prefix} {name}", command)
        else:
            flags = [f for p in command.params for f in p.opts + p.secondary_opts if f[0] == "-"]
            defaults = [f"{p.opts[0]}={spelled(p.default)}" for p in command.params if not p.required]
            yield f"{prefix} {name}", flags + defaults


def surface():
    found = {name: [] if name in NAMED_ONLY else features_of(it) + defaults_of(it) for name, it in public_objects()}
    return found | {"--method": list(METHODS)} | dict(commands("imuforge", typer.main.get_command(build_app())))


def test_no_public_name_argument_or_flag_is_lost():
    today = surface()
    promised = json.loads(SURFACE.read_text(encoding="utf-8"))
    assert [name for name in promised if name not in today] == []
    assert [(name, one) for name, all_ in promised.items() for one in all_.split() if one not in today[name]] == []


def test_a_changed_default_shows_in_the_surface():
    assert defaults_of(lambda path, rate_hz=50.0, *, names=("a", "b"): None) == ["rate_hz=50.0", "names=('a','b')"]
    assert spelled(synth.Clock(jitter_s=0.01)) == "Clock(jitter_s=0.01)"


def test_every_type_in_a_public_signature_is_public():
    public = dict(public_objects())
    promised = [thing for name, thing in public.items() if name not in NAMED_ONLY]
    signed = promised + [method for thing in promised for _, method in methods_of(thing)]
    signed += [thing.__init__ for thing in promised if isinstance(thing, type) and inspect.isfunction(thing.__init__)]
    annotations = [
        annotation
        for thing in signed
        for name, annotation in inspect.get_annotations(thing).items()
        if not name.startswith("_")
    ]
    assert {kind for annotation in annotations for kind in types_in(annotation)} - set(public.values()) == set()


def test_every_public_name_is_in_the_manual():
    manual = set(re.findall(r"`(\w+)`", (SURFACE.parents[2] / "docs" / "api.md").read_text(encoding="utf-8")))
    assert [name for name, _ in public_objects() if name.rpartition(".")[2] not in manual] == []


def test_stored_recordings_trajectories_and_scenes_open():
    recording = imuforge.read(VERSION_1 / "recording.csv")
    assert (len(recording), recording.labels[0]) == (21, "walk")
    assert recording.acc_mps2[0].tolist() == pytest.approx([-2.42054, 0.577, -1.61369], abs=1e-5)
    track = imuforge.read_trajectory(VERSION_1 / "trajectory.parquet")
    assert (track.quat_wxyz.shape, track.vel_mps.shape, track.pos_std_m.shape) == ((41, 4), (41, 3), (41, 3))
    assert track.pos_m[-1].tolist() == pytest.approx([0.19791, 0.10612, -0.20178], abs=1e-5)
    assert load_scene(VERSION_1 / "scene.npz").pos_m.shape == (21, 18, 3)


def test_stored_data_sets_open(need):
    windows = formats.read_windows(VERSION_1 / "windows.npz")
    assert (windows.windows.shape, windows.rate_hz, set(windows.labels)) == ((6, 20, 6), 20, {"walk", "jog"})
    assert {"speed_mps", "contacts", "split"} <= set(windows.truth)
    need.module("torch", "torch")
    examples = imuforge.torch_dataset(VERSION_1 / "shards", "train")
    assert len(examples) == 6
    np.testing.assert_array_equal(
        examples[0][0], formats.read_windows(VERSION_1 / "shards/train-00000.npz").windows[0].T
    )


def test_a_stored_data_set_is_not_resumed_with_the_people_of_another_version(tmp_path):
    folder = Path(shutil.copytree(VERSION_1 / "shards", tmp_path / "shards"))
    manifest = json.loads((folder / "manifest.json").read_text(encoding="utf-8")) | {"complete": False}
    (folder / "manifest.json").write_text(json.dumps(manifest), encoding="utf-8")
    before = {path: path.read_bytes() for path in folder.iterdir()}
    same = {name: value for name, value in manifest["recipe"].items() if name != "sensor"}
    with pytest.raises(imuforge.InputError, match="another imuforge version; write to a new folder"):
        imuforge.build_dataset(imuforge.Recipe(**same), folder)
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


def test_stored_calibrations_and_models_open():
    stored = json.loads((VERSION_1 / "calibration.json").read_text(encoding="utf-8"))
    assert recon.Calibration.load(VERSION_1 / "calibration.json").scales == stored["scales"]
    walk = synth.from_gait("walk", duration_s=10, rate_hz=50).recording
    result = imuforge.reconstruct(walk, method="speed-classic", model=VERSION_1 / "speed-classic.safetensors")
    assert 5 < result.summary["distance_m"] < 30


def test_what_version_2_stored_opens():
    folder = SURFACE.parent / "version2"
    windows = formats.read_windows(folder / "windows.npz")
    assert (windows.windows.shape, windows.placements) == ((4, 20, 12), ("wrist", "waist"))
    assert set(imuforge.read_trajectory(folder / "trajectory.parquet").activity) == {"walk"}
    bodies = {body.name: body for body in load_scene(folder / "person.npz").bodies}
    assert (bodies["left_shank"].parent, bodies["left_shank"].bone) == ("left_thigh", "LeftLowerLeg")
    assert bodies["left_shank"].inferred and not bodies["pelvis"].inferred
    stored = json.loads((folder / "calibration.json").read_text(encoding="utf-8"))
    assert recon.Calibration.load(folder / "calibration.json").scales == stored["scales"]
    assert imuforge.sim.Population.read(folder / "population.safetensors").corrections["walk"]["speed_mps"] == [-2, 0]


def test_checksummed_files_and_the_models_of_version_2_open():
    folder = SURFACE.parent / "version2"
    assert imuforge.read(folder / "checksummed.parquet").acc_mps2.sum() == pytest.approx(-94.329151)
    assert [set(names) for names in load_scene(folder / "activities.npz").activities.values()] == [{"walk"}]
    walk = synth.from_gait("walk", duration_s=20, speed_mps=1.3, rate_hz=50).recording
    for method in ("speed-crnn", "pdr3d"):
        result = imuforge.reconstruct(walk, method=method, model=folder / f"{method}.safetensors")
        assert result.summary["distance_m"] == pytest.approx(26, rel=0.25)


def test_stored_surveys_are_scored(cli):
    scored = json.loads(cli("survey", "score", VERSION_1 / "survey.key.json", VERSION_1 / "answers.json", "--json").out)
    assert scored["accuracy"] == 0.5


if __name__ == "__main__":
    before = json.loads(SURFACE.read_text(encoding="utf-8")) if SURFACE.exists() else {}
    after = {name: " ".join(dict.fromkeys(before.get(name, "").split() + now)) for name, now in surface().items()}
    SURFACE.write_text(json.dumps(before | after, indent=1) + "\n", encoding="utf-8")
