"""The files on disk that one recording is read from."""

from pathlib import Path

from imuforge.formats import uci_har
from imuforge.formats.columns.channels import kind_named
from imuforge.formats.options import Options
from imuforge.formats.parsing.containers import file_source, files_under
from imuforge.formats.sessions import companions_of, session_key, sessions_among


def files_read(path: Path, pressure: Path | None = None) -> list[Path]:
    """Every file that can change the samples which `read` gives, and perhaps a few that cannot."""
    files = files_under(path) if path.is_dir() else [path, *_beside(path)]
    if pressure is None or not pressure.is_dir():
        return sorted({*files, *filter(None, [pressure])})
    names = set(map(_session_name, files))
    barometers = (file for file in files_under(pressure) if kind_named(file_source(file).stem) == "pressure")
    return sorted({*files, *(file for file in barometers if _session_name(file) in names)})


def _beside(path: Path) -> list[Path]:
    source = file_source(path)
    if uci_har.is_lead(source) or path.with_name("metadata.yaml").is_file():  # a file an axis, or a bag in parts
        return files_under(path.parent)
    described = [file for file in [path.with_name("Metadata.csv")] if file.is_file()]
    if any(session.is_complete for session in sessions_among([source], Options())):
        return described
    return [*described, *(Path(companion.path) for companion in companions_of(source, Options()))]


def _session_name(file: Path) -> str:
    return session_key(file, file_source(file).stem)[1]
