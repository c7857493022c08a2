"""Each reader on seeded damage to its own sample: it gives data or one clear line. IMUFORGE_MUTATIONS sets how many."""

import os
import re
import warnings
import zlib

import numpy as np
import pytest

from imuforge import InputError, read, read_trajectory, sim, write
from tests.formats.body_samples import POSITIONS, ROTATIONS
from tests.formats.pose_samples import MARKERS, POSES
from tests.formats.samples import BINARY_LOGS, LOGS, saved

COUNT = int(os.environ.get("IMUFORGE_MUTATIONS", "8"))
JUNK = [
    b"",
    b"nan",
    b"-1",
    b"0",
    b"1e308",
    b"9" * 400,
    b"null",
    b"[]",
    b"{}",
    b"[[1],[2,3]]",
    b'{"a":{}}',
    b'"x"',
    b"\n",
    b"\0",
]


def mutated(content, rng):
    """Most changes fall near the start or the end, where formats keep their structure."""
    for _ in range(rng.integers(1, 4)):
        at = int(len(content) * rng.random() ** rng.choice([0.1, 1, 4]))
        how, length = rng.integers(6), int(rng.integers(1, 60))
        if how == 0:
            content = content[: max(at, 8)]
        elif how == 1:
            content = content[:at] + content[at + length :]
        elif how == 2:
            content = content[:at] + content[at : at + length] * 3 + content[at + length :]
        elif how == 3 and (word := re.compile(rb'"[^"]*"|[\w.+-]+').search(content, at)):
            content = content[: word.start()] + JUNK[rng.integers(len(JUNK))] + content[word.end() :]
        else:
            patch = rng.bytes(1) if how == 4 else rng.choice([b"\xff\xff\xff\x7f", b"\xff" * 4, b"\0\0\0\1"])
            content = content[:at] + patch + content[at + len(patch) :]
    return content


def survives(path, content, reader):
    assert reader(saved(path, content)) is not None
    content, rng = path.read_bytes(), np.random.default_rng(zlib.crc32(path.name.encode()))
    for _ in range(COUNT):
        try:
            with warnings.catch_warnings(action="error", category=RuntimeWarning):
                reader(saved(path, mutated(content, rng)))
        except InputError as error:
            message = str(error)
            assert path.name in message
            assert "\n" not in message
            assert len(message) < 5000


@pytest.mark.parametrize("name", LOGS | BINARY_LOGS)
def test_logs(name, motion, tmp_path):
    survives(tmp_path / name, (LOGS | BINARY_LOGS)[name](motion(2)), read)


@pytest.mark.parametrize("name", ["a.bag", "a.mcap", "a.db3"])
def test_bags(name, motion, tmp_path):
    pytest.importorskip("rosbags")
    write(motion(1), tmp_path / name)
    survives(tmp_path / name, (tmp_path / name).read_bytes(), read)


@pytest.mark.parametrize("name", POSES | MARKERS)
def test_poses(name, tmp_path):
    content, options = (POSES | MARKERS)[name]
    survives(tmp_path / name, content(), lambda path: read_trajectory(path, **options))


@pytest.mark.parametrize("name", ROTATIONS | POSITIONS)
def test_bodies(name, tmp_path):
    survives(tmp_path / name, (ROTATIONS | POSITIONS)[name](), sim.mocap_clip)
