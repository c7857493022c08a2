import errno
import os
import shutil
import stat
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import imuforge
from imuforge import InputError, Windows, synth
from imuforge.core import replacing
from imuforge.core.files import atomic_path, check_output, write_text
from imuforge.formats.registry import FORMATS, read_as

pytestmark = pytest.mark.skipif(os.name == "nt", reason="modes, links and FIFOs are POSIX's")
STORED = Path(__file__).parent.parent / "stored" / "version1"
WRITTEN = [(row.holds, suffix) for row in FORMATS if row.writer for suffix in row.suffixes.split()]


def mode_of(path):
    return stat.S_IMODE(path.stat().st_mode)


@pytest.fixture
def old(tmp_path):
    (tmp_path / "old.txt").write_text("the old content")
    return tmp_path / "old.txt"


@pytest.fixture(scope="module")
def data():
    made = synth.from_gait("walk", duration_s=2)
    windows = Windows.from_arrays(read_as("windows", STORED / "windows.npz"))
    found = {"table": made.recording, "recording": made.recording, "trajectory": made.truth, "windows": windows}
    return found | {"scene": read_as("scene", STORED.with_name("version2") / "person.npz")}


@pytest.mark.parametrize(("holds", "suffix"), WRITTEN)
def test_every_format_goes_through_a_link_and_keeps_the_mode(tmp_path, data, holds, suffix):
    file, link = tmp_path / "kept", tmp_path / f"link{suffix}"
    file.touch(0o600)
    link.symlink_to("kept")
    imuforge.write(data[holds], link)
    assert link.is_symlink() and file.stat().st_size > 100 and mode_of(file) == 0o600
    assert sorted(tmp_path.iterdir()) == [file, link]
    file.chmod(0o400)
    with pytest.raises(InputError, match="read-only"):
        imuforge.write(data[holds], link)


def test_nobody_else_can_reach_a_file_while_it_is_written(old):
    with atomic_path(old) as scratch:
        scratch.write_text("new")
        assert mode_of(scratch.parent) & 0o077 == 0


def test_a_new_file_gets_the_usual_mode_and_an_old_one_a_new_time(tmp_path, old):
    write_text(tmp_path / "new.txt", "new")
    assert mode_of(tmp_path / "new.txt") == mode_of(old)
    os.utime(old, (0, 0))
    write_text(old, "new")
    assert old.stat().st_mtime > 0


def test_the_owner_is_kept(old):
    if os.geteuid():
        pytest.skip("only the superuser can give a file away")
    os.chown(old, 1234, 4321)
    write_text(old, "new")
    assert (old.stat().st_uid, old.stat().st_gid, old.read_text()) == (1234, 4321, "new")


def test_a_link_to_nothing_makes_its_file_and_a_circle_is_refused(tmp_path):
    for name, leads_to in {"link": "file", "circle": "circle", "astray": "missing/file"}.items():
        (tmp_path / name).symlink_to(leads_to)
    write_text(tmp_path / "link", "new")
    assert (tmp_path / "file").read_text() == "new"
    for name, cause in {"circle": "circle;", "astray": "does not exist", "n" * 300: "too long"}.items():
        with pytest.raises(InputError, match=cause):
            check_output(tmp_path / name)


@pytest.mark.parametrize("text", ["short", "longer than the old content was"])
def test_every_hard_link_sees_the_new_content(tmp_path, old, text):
    (tmp_path / "twin").hardlink_to(old)
    write_text(old, text)
    assert (tmp_path / "twin").read_text() == text


def test_a_full_disk_leaves_a_hard_linked_file_as_it_was(tmp_path, old, monkeypatch):
    def fill_up(source, target):
        target.write(source.read(3))
        raise OSError(errno.ENOSPC, "No space left")

    (tmp_path / "twin").hardlink_to(old)
    monkeypatch.setattr(shutil, "copyfileobj", fill_up)
    with pytest.raises(InputError, match="No space"):
        write_text(old, "longer than the old content was")
    assert old.read_text() == "the old content"


def test_a_mounted_file_is_written_in_place(old, monkeypatch):
    def busy(*_):
        raise OSError(errno.EBUSY, "Device or resource busy")

    monkeypatch.setattr(Path, "replace", busy)
    write_text(old, "new")
    assert old.read_text() == "new"


def test_in_a_closed_folder_only_an_open_file_can_be_written(tmp_path, old, monkeypatch):
    monkeypatch.setattr(replacing.os, "access", lambda path, mode: Path(path) != tmp_path)
    with atomic_path(old) as scratch:
        scratch.write_text("new")
        assert list(tmp_path.iterdir()) == [old]
    assert old.read_text() == "new"
    with pytest.raises(InputError, match=r"folder .* is read-only"):
        check_output(tmp_path / "other.txt")


def test_a_fifo_stays_one_and_gets_the_content(tmp_path):
    os.mkfifo(tmp_path / "pipe.csv")
    with ThreadPoolExecutor() as pool:
        heard = pool.submit((tmp_path / "pipe.csv").read_text)
        write_text(tmp_path / "pipe.csv", "new")
    assert heard.result() == "new" and (tmp_path / "pipe.csv").is_fifo()


def test_standard_output_is_appended_to_and_holds_the_table_alone(tmp_path, old):
    # Through a link of our own, so that a fault cannot replace the system's /dev/stdout.
    (tmp_path / "stdout").symlink_to("/dev/stdout")
    command = [sys.executable, "-m", "imuforge", "convert", STORED / "recording.csv", "-o", tmp_path / "stdout"]
    with old.open("a") as appended:
        subprocess.run(command, stdout=appended, check=True)
    imuforge.write(imuforge.read(STORED / "recording.csv"), tmp_path / "plain.csv")
    assert old.read_text() == "the old content" + (tmp_path / "plain.csv").read_text()
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert b"error" not in process.stderr.read().lower()
    assert process.returncode == 141


def test_the_demo_refuses_a_read_only_page_before_it_writes_anything(cli, tmp_path):
    (tmp_path / "demo.html").touch(0o444)
    done = cli("demo", "-o", tmp_path, "--no-open")
    assert (done.code, "read-only" in done.err, len(list(tmp_path.iterdir()))) == (2, True, 1)
