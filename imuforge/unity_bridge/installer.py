"""Copies the Unity package into a project, as an embedded package."""

import hashlib
import json
import re
import shutil
from dataclasses import dataclass
from pathlib import Path

from imuforge.core.errors import InputError
from imuforge.core.files import PathLike, scratch_folder
from imuforge.core.notes import Note

PACKAGE_DIR = Path(__file__).resolve().parent / "package"
PACKAGE_NAME = "com.imuforge.bridge"
OLDEST_UNITY = (2022, 3)

_RECEIPT = ".imuforge-receipt.json"  # Unity ignores names that begin with a dot
_RECEIPT_VERSION = 1


@dataclass(frozen=True)
class Installation:
    """`action` is "installed", "updated" or "unchanged"."""

    folder: Path
    action: str
    notes: tuple[Note, ...]


def install(project: PathLike, *, force: bool = False) -> Installation:
    """Put the package in PROJECT/Packages. A copy with changes of the user's own is replaced only with `force`."""
    root = Path(project)
    if not (root / "Assets").is_dir():
        raise InputError(f"{root}: not a Unity project; give the folder that holds Assets and ProjectSettings")
    target, notes = root / "Packages" / PACKAGE_NAME, _version_notes(root)
    if not target.exists():
        action = "installed"
    elif _fingerprints(target) == _fingerprints(PACKAGE_DIR) and not force:
        return Installation(target, "unchanged", notes)
    else:
        action = "updated"
        if not force:
            _check_untouched(target)
    try:
        _swap_in(target.resolve())
    except OSError as error:
        remedy = "check the free space and the permissions, or close Unity"
        raise InputError(f"{target}: cannot write ({error.strerror or 'the copy failed'}); {remedy}") from error
    return Installation(target, action, notes)


def _fingerprints(folder: Path) -> dict[str, str]:
    """Leaves out what others change unasked: Unity the .meta files, and git the line ends."""
    files = (path for path in sorted(folder.rglob("*")) if path.is_file() and path.suffix != ".meta")
    return {
        path.relative_to(folder).as_posix(): hashlib.sha256(path.read_bytes().replace(b"\r\n", b"\n")).hexdigest()
        for path in files
        if path.name not in (_RECEIPT, ".DS_Store")
    }


def _check_untouched(target: Path) -> None:
    remedy = "keep what you need, then replace it with --force"
    try:
        receipt = json.loads((target / _RECEIPT).read_text(encoding="utf-8"))
        is_newer, installed = receipt["version"] > _RECEIPT_VERSION, dict(receipt["files"])
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise InputError(f"{target}: this copy was not made by imuforge unity install; {remedy}") from error
    if is_newer:
        raise InputError(f"{target}: a newer imuforge installed this copy; upgrade imuforge, or use --force")
    changed = [name for name, digest in _fingerprints(target).items() if installed.get(name) != digest]
    if changed:
        raise InputError(f"{target}: changed since it was installed ({', '.join(changed[:3])}); {remedy}")


def _swap_in(target: Path) -> None:
    """Build the copy under a hidden name, so that an open editor never sees half of it."""
    target.parent.mkdir(parents=True, exist_ok=True)
    with scratch_folder(target.parent) as scratch:
        new, old = scratch / "new", scratch / "old"
        for source in filter(Path.is_file, PACKAGE_DIR.rglob("*")):
            copy = new / source.relative_to(PACKAGE_DIR)
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(source, copy)  # not its mode: site-packages may be read-only
        receipt = {"version": _RECEIPT_VERSION, "files": _fingerprints(new)}
        (new / _RECEIPT).write_text(json.dumps(receipt, indent=1), encoding="utf-8")
        try:
            if target.exists():
                shutil.copymode(target, new)
                target.rename(old)
            new.rename(target)
        finally:
            if old.exists() and not target.exists():
                old.rename(target)


def _version_notes(root: Path) -> tuple[Note, ...]:
    settings = root / "ProjectSettings" / "ProjectVersion.txt"
    text = settings.read_text(encoding="utf-8", errors="replace") if settings.is_file() else ""
    found = re.search(r"m_EditorVersion: (\d{1,6})\.(\d{1,6})", text)
    if found and (int(found[1]), int(found[2])) < OLDEST_UNITY:
        needed = ".".join(map(str, OLDEST_UNITY))
        return (Note("warning", f"the project is on Unity {found[1]}.{found[2]}; the package needs {needed} or later"),)
    return ()
