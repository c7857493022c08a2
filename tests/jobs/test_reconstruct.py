import json
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

import imuforge
from imuforge import InputError, sim, synth
from imuforge.jobs.reconstruct import reconstruct_folder


@pytest.fixture
def study(tmp_path):
    (tmp_path / "study/day 2").mkdir(parents=True)
    for seed, name in enumerate(("a.csv", "b.csv", "day 2/a.csv")):
        imuforge.write(synth.from_curves(sim.random_chain(4, seed=seed)).recording, tmp_path / "study" / name)
    return tmp_path / "study"


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def kept(folder, **options):
    items = reconstruct_folder(folder, folder.parent / "tracks", **options)
    assert not any(item.error for item in items)
    return [item.kept for item in items]


def test_workers_write_the_same_bytes(cli, study, tmp_path):
    (study / "bad.csv").write_text("time_s,acc_x_mps2\n0,1\n")
    for workers in (1, 2):
        outcome = cli("reconstruct", study, "-o", tmp_path / f"by{workers}", "--workers", workers)
        assert (outcome.code, len(outcome.out.splitlines())) == (2, 3)
        assert "bad.csv" in outcome.err
    assert contents(tmp_path / "by1") == contents(tmp_path / "by2")
    assert cli("reconstruct", study, "-o", tmp_path / "by0", "--workers", 0).code == 2


def test_a_cluster_writes_the_same_bytes(need, study, tmp_path, monkeypatch):
    distributed = need.module("distributed", "dask[distributed]")
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "worker_dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(
        n_workers=1, threads_per_worker=2, scheduler_kwargs={"dashboard": False}, **loopback
    ) as cluster:
        monkeypatch.chdir(tmp_path)  # the workers stay where they were
        there = reconstruct_folder("study", "cluster", scheduler=cluster.scheduler_address, read_options={})
    here = reconstruct_folder("study", "here")
    assert [(item.source, item.result) for item in there] == [(item.source, item.result) for item in here]
    assert contents(Path("cluster")) == contents(Path("here"))


def test_a_wrong_scheduler_is_refused(need, study, tmp_path):
    need.module("distributed", "dask[distributed]")
    with pytest.raises(InputError, match="no Dask scheduler"):
        reconstruct_folder(study, tmp_path / "tracks", scheduler="bad://")


def test_a_stopped_run_carries_on_and_reports_every_recording(cli, study, tmp_path):
    def stop(done, total):
        if done == 2:
            raise KeyboardInterrupt

    whole = reconstruct_folder(study, tmp_path / "whole")
    with pytest.raises(KeyboardInterrupt):
        reconstruct_folder(study, tmp_path / "tracks", progress=stop)
    resumed = reconstruct_folder(study, tmp_path / "tracks")
    assert [item.kept for item in resumed] == [True, True, False]
    assert [item.result for item in resumed] == [item.result for item in whole]
    assert contents(tmp_path / "tracks") == contents(tmp_path / "whole")
    assert cli("reconstruct", study, "-o", tmp_path / "tracks").out.count("(kept)") == 3


def test_only_what_has_changed_is_made_again(study, tmp_path):
    assert kept(study) == [False] * 3
    shutil.copy2(study / "a.csv", study / "b.csv")
    assert kept(study) == [True, False, True]
    (tmp_path / "tracks/a.track.csv").write_text("cut short")
    (tmp_path / "tracks/day 2/a.track.csv").unlink()
    assert kept(study) == [False, True, False]
    receipt = tmp_path / "tracks/.imuforge/b.track.csv.json"
    receipt.write_text(json.dumps(json.loads(receipt.read_text()) | {"result": {"placement": "foot"}}))
    assert kept(study) == [True, False, True]
    assert kept(study, orientation="vqf") == [True] * 3
    assert kept(study, method="zvc") == [False] * 3
    assert kept(study, method="zvc", read_options={"axes": "y,z,x"}) == [False] * 3


def test_a_change_to_any_file_of_a_recording_counts(tmp_path):
    (folder := tmp_path / "study").mkdir()
    walk = synth.from_gait("walk:6", placement="pocket", rate_hz=50).recording
    table = replace(walk, mag_ut=None, labels=None).to_dataframe()
    for name in ("anna", "ben"):
        for sensor in ("acc", "gyr", "pressure"):
            table.filter(regex=f"^(time|{sensor})").to_csv(folder / f"{name}.{sensor}.csv", index=False)
    options = {"read_options": {"pressure": folder}}
    assert kept(folder, **options) == [False, False]
    for name, expected in (("ben.gyr.csv", [True, False]), ("anna.pressure.csv", [False, True])):
        (folder / name).write_text((folder / name).read_text() + "\n")
        assert kept(folder, **options) == expected


def test_a_track_never_replaces_another_recording(study):
    shutil.copy(study / "b.csv", study / "a.track.csv")
    items = reconstruct_folder(study, study)
    assert [item.source.name for item in items if item.error] == ["a.csv"]
    assert (study / "a.track.csv").read_bytes() == (study / "b.csv").read_bytes()
