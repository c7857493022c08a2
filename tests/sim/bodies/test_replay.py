from pathlib import Path

import mujoco
import numpy as np
import pytest

from imuforge import sim, synth
from imuforge.sim.bodies import replay


@pytest.fixture(autouse=True)
def unchecked():
    replay._native.cache_clear()
    yield
    replay._native.cache_clear()


@pytest.fixture
def long_replay_is_right(monkeypatch):
    """Whether the route that long motions take reads what the public calls read."""
    made = synth.from_clip(sim.gait_clip("walk", duration_s=1), "hand", sensor="ideal")
    arguments = (*made.whole(), made.labels["time_s"])
    expected = replay.replay(*arguments)
    monkeypatch.setattr(replay, "_ROWS_WORTH_COMPILING", 0)
    return lambda: np.array_equal(replay.replay(*arguments), expected)


def test_the_installed_engine_passes_the_check(long_replay_is_right):
    assert replay._native() is not None
    assert long_replay_is_right()


def test_a_library_of_another_release_is_not_used(monkeypatch, long_replay_is_right):
    monkeypatch.setattr(mujoco, "mj_version", lambda: 1)
    assert replay._native() is None
    assert long_replay_is_right()


def test_stray_files_beside_the_library_are_passed_over(tmp_path):
    (tmp_path / "libmujoco.so.1").write_text("left by another install")
    assert replay._loaded_library(tmp_path) is None
    for path in Path(mujoco.__file__).parent.glob("libmujoco.*"):
        (tmp_path / path.name).symlink_to(path)
    assert replay._loaded_library(tmp_path).mj_version() == mujoco.mj_version()


def test_bindings_with_no_address_use_the_public_calls(monkeypatch, long_replay_is_right):
    monkeypatch.delattr(mujoco.MjData, "_address")
    assert replay._native() is None
    assert long_replay_is_right()


def test_a_route_that_reads_otherwise_is_not_used(monkeypatch, long_replay_is_right):
    def without_accelerations(loop):
        return lambda stages, *others: loop(stages[:-1], *others)

    monkeypatch.setattr("imuforge.core.compiled.compiled", without_accelerations)
    assert replay._native() is None
    assert long_replay_is_right()
