"""Each parser on seeded damage to its own sample: it gives data or one clear line, soon and in little memory.

IMUFORGE_MUTATIONS sets how many mutations each sample gets. A failure leaves its file in the test's folder.
"""

import os
import signal
import sys
import warnings
import zlib
from contextlib import contextmanager

import numpy as np
import psutil
import pytest

from imuforge import InputError
from imuforge.formats.parsing.containers import sources_in
from imuforge.formats.registry import FORMATS, format_of, table_format
from tests.fuzzing.mutations import mutated, pick
from tests.fuzzing.targets import TARGETS

COUNT = int(os.environ.get("IMUFORGE_MUTATIONS", "3"))
IS_LONG = "IMUFORGE_MUTATIONS" in os.environ
HUNG_CPU_S, HUGE_BYTES = 20, 3 * 2**30


class Hung(BaseException):
    """No parser may take it for damage."""


@contextmanager
def bounded():
    if sys.platform != "linux":
        yield
        return
    import resource

    def give_up(*_):
        raise Hung

    limits, handler = resource.getrlimit(resource.RLIMIT_AS), signal.signal(signal.SIGVTALRM, give_up)
    if limits[0] == resource.RLIM_INFINITY:
        resource.setrlimit(resource.RLIMIT_AS, (psutil.Process().memory_info().vms + HUGE_BYTES, limits[1]))
    signal.setitimer(signal.ITIMER_VIRTUAL, HUNG_CPU_S)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, handler)
        resource.setrlimit(resource.RLIMIT_AS, limits)


def each_mutation(path, count):
    """Damage the file, or one in the folder, and mend it when the next is asked for."""
    files = sorted(file for file in [path, *path.rglob("*")] if file.is_file())
    for number in range(count):
        rng = np.random.default_rng([zlib.crc32(path.name.encode()), number])
        file = pick(rng, files)
        sound = file.read_bytes()
        file.write_bytes(mutated(file.name, sound, rng))
        yield number
        file.write_bytes(sound)


def survives(target, path):
    data = None
    try:
        with bounded(), warnings.catch_warnings(action="error", category=RuntimeWarning):
            data = target.use(path)
            if IS_LONG:
                target.then(data, path)
    except InputError as error:
        assert not isinstance(error.__cause__, MemoryError)
        assert target.is_unnamed or data is not None or path.name in str(error)
        assert len(str(error)) < 5000
        assert "\n" not in str(error)


@pytest.fixture(scope="module")
def sample(tmp_path_factory):
    made = {}

    def of(name):
        if name not in made:
            TARGETS[name].make(path := tmp_path_factory.mktemp("sample") / name)
            made[name] = path
        return made[name]

    return of


def test_every_format_has_a_sample(sample):
    covered = []
    for path in filter(lambda path: path.suffix, map(sample, TARGETS)):
        covered += [format_of(path, holds) for holds in {row.holds for row in FORMATS}]
        for source in sources_in(path):
            with source.open() as stream:
                covered.append(table_format(source.path, stream.read(2**15)))
    assert [row for row in FORMATS if (row.reader or not row.writer) and row not in covered] == []


@pytest.mark.parametrize("name", TARGETS)
def test_damage_gives_data_or_one_line(sample, name):
    data = TARGETS[name].use(sample(name))
    assert data is not None
    if IS_LONG:
        TARGETS[name].then(data, sample(name))
    for _ in each_mutation(sample(name), COUNT):
        survives(TARGETS[name], sample(name))
