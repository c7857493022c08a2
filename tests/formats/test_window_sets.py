import json
from datetime import date

import numpy as np
import pandas as pd
import pytest

from imuforge import InputError, Windows
from imuforge.formats.window_sets.files import Reading, read_generated

COUNT, LENGTH = 5, 40
NAMES = ["acc_x", "acc_y", "acc_z", "gyro_x", "gyro_y", "gyro_z"]
LABELS = ["walk", "jog", "walk", "=sit", "jog"]
_PHASES = np.random.default_rng(0).uniform(0, 6, (COUNT, 1, 6))
VALUES = np.float32(np.sin(np.arange(LENGTH)[:, None] / 5 + _PHASES) + np.array([1, 9, 3, 0, 0, 0]))


def read(source, **options):
    return read_generated(source, Reading(**{"rate_hz": 50} | options))


@pytest.mark.parametrize("channels", [3, 6])
@pytest.mark.parametrize(
    "arrange",
    [
        lambda v: v,
        lambda v: v.mT,
        lambda v: v.mT[:, :, None],
        lambda v: v[:, None],
        lambda v: v[..., None],
        lambda v: v.reshape(COUNT, -1),
        lambda v: v.mT.reshape(COUNT, -1),
    ],
)
def test_layouts(tmp_path, arrange, channels):
    np.save(tmp_path / "x.npy", arrange(VALUES[..., :channels]))
    assert np.array_equal(read(tmp_path / "x.npy").values, VALUES[..., :channels])


def test_layout_and_channels_can_be_given():
    wide = np.dstack([VALUES, VALUES])[..., ::-1].transpose(1, 0, 2)
    assert np.array_equal(read(wide, layout="tnc", channels=[5, 4, 3, 2, 1, 0]).values, VALUES)


def test_npz_with_other_names_one_hot_labels_and_its_own_scaling(tmp_path):
    mean, std = VALUES.mean(axis=(0, 1)), VALUES.std(axis=(0, 1))
    arrays = {"X_fake": (VALUES - mean) / std, "y": np.eye(2)[[0, 1, 0, 0, 1]], "class_names": ["walk", "jog"]}
    np.savez(tmp_path / "g.npz", **arrays, fs=20, mean=mean, std=std)
    found = read(tmp_path / "g.npz", rate_hz=None)
    assert (found.rate_hz, found.labels.tolist()) == (20, ["walk", "jog", "walk", "walk", "jog"])
    assert found.values == pytest.approx(VALUES, abs=1e-5)


def test_scaling_from_a_file(tmp_path):
    (tmp_path / "s.json").write_text(json.dumps({"min": [0] * 6, "max": [4] * 6, "range": [-1, 1]}))
    assert read(VALUES, scaling=tmp_path / "s.json").values == pytest.approx(2 * (VALUES + 1))


@pytest.mark.parametrize(("data", "beside"), [("fake.npy", "fake_labels.csv"), ("X_test.npy", "y_test.npy")])
def test_labels_beside(tmp_path, data, beside):
    np.save(tmp_path / data, VALUES)
    if beside.endswith(".npy"):
        np.save(tmp_path / beside, LABELS)
    else:
        pd.DataFrame({"label": LABELS}).to_csv(tmp_path / beside)
    assert read(tmp_path / data).labels.tolist() == LABELS


def test_tensors_in_files_and_in_memory(need, tmp_path):
    torch = need.module("torch", "torch")
    tensor, numbers = torch.tensor(VALUES.mT.copy(), requires_grad=True), torch.tensor([1, 2, 1, 1, 2])
    torch.save({"samples": tensor, "labels": numbers}, tmp_path / "a.pt")
    torch.save((tensor, numbers), tmp_path / "b.pt")
    pairs, batches = list(zip(tensor, numbers, strict=True)), [(tensor[:3], numbers[:3]), (tensor[3:], numbers[3:])]
    labelled = (tmp_path / "a.pt", tmp_path / "b.pt", pairs, batches, (tensor, numbers, numbers))
    bare = (tensor, tensor.split(3), list(tensor[:, :, None]))
    for source, labels in [(source, None) for source in labelled] + [(source, numbers) for source in bare]:
        found = read(source, labels=labels, classes=["walk", "jog"])
        assert np.array_equal(found.values, VALUES)
        assert found.labels.tolist() == ["walk", "jog", "walk", "walk", "jog"]
    torch.save({"samples": tensor, "made": date(2020, 1, 1)}, tmp_path / "object.pt")
    with pytest.raises(InputError, match="more than plain tensors"):
        read(tmp_path / "object.pt")


def long_table():
    table = pd.DataFrame(VALUES.reshape(-1, 6), columns=NAMES)
    steps = {"window_id": np.repeat([9, 3, 7, 1, 5], LENGTH), "t": np.tile(np.arange(LENGTH), COUNT)}
    return table.assign(**steps, activity=np.repeat(LABELS, LENGTH))


def wide_table(pattern):
    columns = [pattern.format(name=name, step=step) for step in range(LENGTH) for name in NAMES]
    table = pd.DataFrame(VALUES.reshape(COUNT, -1), columns=columns)
    return table[sorted(columns, reverse=True)].assign(label=LABELS)


@pytest.mark.parametrize(
    ("table", "options"),
    [
        (lambda: long_table().iloc[:, ::-1], {}),
        (lambda: long_table().sort_values("t", kind="stable"), {"sep": ";", "index": False}),
        (lambda: long_table().melt(["window_id", "t", "activity"], var_name="channel"), {"index": False}),
        (lambda: Windows(VALUES, LABELS, 50).to_dataframe(), {"index": False}),
        (lambda: wide_table("{name}_{step}"), {}),
        (lambda: wide_table("t{step}_{name}"), {"index": False}),
        (lambda: pd.DataFrame(VALUES.reshape(COUNT, -1)).assign(label=LABELS), {"index": False}),
        (lambda: pd.DataFrame(VALUES.mT.reshape(COUNT, -1)).assign(y=LABELS), {"index": False, "header": False}),
    ],
)
def test_long_and_wide_tables(tmp_path, table, options):
    table().to_csv(tmp_path / "t.csv", **options)
    found = read(tmp_path / "t.csv")
    assert found.values == pytest.approx(VALUES, abs=1e-5)
    assert found.labels.tolist() == LABELS


def test_one_long_recording_is_cut_at_its_labels(tmp_path):
    samples, labels = np.tile(VALUES.reshape(-1, 6), (3, 1)), np.repeat(["walk", "jog"], [250, 350])
    pd.DataFrame(samples[:, :3], columns=NAMES[:3]).assign(label=labels).to_csv(tmp_path / "acc.csv", index=False)
    for found in (read(samples, labels=labels, window_s=2), read(tmp_path / "acc.csv", window_s=2)):
        assert found.bouts.tolist() == ["walk from 0 s"] * 2 + ["jog from 5 s"] * 3
        assert found.values[2, :, :3] == pytest.approx(samples[250:350, :3])


def test_a_z_scored_recording_is_not_taken_for_g(tmp_path):
    samples = np.tile(VALUES.reshape(-1, 6), (3, 1))
    samples = (samples - samples.mean(axis=0)) / samples.std(axis=0)
    pd.DataFrame(samples, columns=NAMES).to_csv(tmp_path / "z.csv", index=False)
    assert read(tmp_path / "z.csv").values[0] == pytest.approx(samples[:128], abs=1e-5)


@pytest.mark.parametrize(
    ("source", "options", "words"),
    [
        (VALUES, {"rate_hz": None}, "--rate"),
        (VALUES, {"labels": ["a", "b"]}, "2 labels for 5 windows"),
        (VALUES, {"labels": [0, 1, 2, 3, 4], "classes": ["a"]}, "names only 1"),
        (VALUES, {"scaling": {"mean": [1, 2], "std": 1}}, "1 or 6"),
        (VALUES[..., :5], {}, "--channels"),
        (VALUES[:0], {}, "holds no windows"),
        (VALUES[:, :1], {}, "at least one of 3 samples"),
        (VALUES.astype(str), {}, "real numbers"),
        ({"other": 1}, {}, "no array of windows"),
        (VALUES, {"labels": []}, "no labels"),
        ({"windows": VALUES, "version": 99}, {}, "newer"),
    ],
)
def test_bad_arrays(source, options, words):
    with pytest.raises(InputError, match=words):
        read(source, **options)


@pytest.mark.parametrize("name", ["a.npy", "a.npz", "a.csv", "a.parquet"])
@pytest.mark.parametrize("content", [b"", b"\x93NUMPY\x01\x00\xff\xfe", b"window,acc_x\n"])
def test_damaged_files_are_named(tmp_path, name, content):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=name):
        read(tmp_path / name)


def test_pickles_and_ragged_tables_are_refused(tmp_path):
    np.save(tmp_path / "p.npy", np.array([{}], dtype=object))
    long_table()[:-1].to_csv(tmp_path / "r.csv")
    for name, words in (("p.npy", "plain numbers"), ("r.csv", "from 39 to 40 rows")):
        with pytest.raises(InputError, match=words):
            read(tmp_path / name)


@pytest.mark.parametrize(
    "names",
    [
        [f"{sensor} {axis} ({unit})" for sensor, unit in (("Acc", "m/s²"), ("Gyro", "rad/s")) for axis in "XYZ"],
        [f"{sensor}_{axis}" for sensor in ("linear_acceleration", "angular_velocity") for axis in "xyz"],
        [f"{sensor}_{axis}" for sensor in ("total_acc", "body_gyro") for axis in "xyz"],
    ],
)
def test_channels_are_named_as_in_recordings(tmp_path, names):
    table = long_table().assign(body_acc_x=0.5, body_acc_y=0.5, body_acc_z=0.5) if "total" in names[0] else long_table()
    table.rename(columns=dict(zip(NAMES, names, strict=True))).iloc[:, ::-1].to_csv(tmp_path / "t.csv", index=False)
    assert read(tmp_path / "t.csv").values == pytest.approx(VALUES, abs=1e-5)


@pytest.mark.parametrize(
    ("title", "options", "encoding"),
    [("", {"sep": ";", "decimal": ","}, "utf-8"), ("# epoch 9\n\n", {}, "utf-16"), ("# ", {"sep": " "}, "utf-8")],
)
def test_a_long_table_as_people_save_it(tmp_path, title, options, encoding):
    table = long_table().replace({"walk": "None"}).rename(columns={"activity": "activity_label", "t": "time_ms"})
    (tmp_path / "t.csv").write_text(title + table.to_csv(index=False, lineterminator="\n", **options), encoding)
    found = read(tmp_path / "t.csv", rate_hz=None)
    assert found.values == pytest.approx(VALUES, abs=1e-5)
    assert (found.rate_hz, found.labels[0]) == (1000, "None")


def test_an_id_may_tell_recordings_apart(tmp_path, motion, table):
    clean = motion(30)
    both = [np.concatenate([v, v[:1200]]) for v in (clean.time_s, clean.acc_mps2, clean.gyr_radps)]
    path = table("id,time,ax,ay,az,gx,gy,gz", np.repeat([1, 2], [1500, 1200]), *both)
    assert read(path).values.shape == (20, 128, 6)


_CODES = np.array([0, 1, 0, 2, 1])
_CLASSES = {"jog": 1, "=sit": 2, "walk": 0}


@pytest.mark.parametrize(
    "store",
    [
        {"x_real": 2 * VALUES, "x_generated": VALUES, "labels": LABELS},
        {"X_train": VALUES[::-1], "y_train": LABELS[::-1], "X_val": VALUES, "y_val": LABELS},
        dict(zip(NAMES, VALUES.T.mT, strict=True)) | {"classes": LABELS},
        {"x": VALUES[..., ::-1], "channels": NAMES[::-1], "y": [LABELS]},
        {"x": VALUES, "y": np.repeat(_CODES[:, None], LENGTH, axis=1), "classes": _CLASSES},
    ],
)
def test_arrays_are_told_apart_by_their_names(store):
    found = read(store)
    assert np.array_equal(found.values, VALUES)
    assert found.labels.tolist() == LABELS


def test_a_folder_with_an_array_for_each_label(tmp_path):
    np.save(tmp_path / "jog.npy", VALUES[:2])
    np.save(tmp_path / "walk.npy", VALUES[2:])
    assert read(tmp_path).labels.tolist() == ["jog"] * 2 + ["walk"] * 3


def test_time_as_the_first_axis_is_noticed():
    assert "--layout TNC" in read(VALUES.transpose(1, 0, 2)).notes[-1].text
