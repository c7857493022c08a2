"""Recordings on disk to trajectories on disk, one at a time or a folder at once."""

from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

from imuforge import formats, recon
from imuforge.core.errors import InputError, about
from imuforge.core.files import PathLike, check_output
from imuforge.core.progress import Progress, no_progress
from imuforge.core.trajectory import Trajectory
from imuforge.formats.inputs import files_read
from imuforge.jobs.receipts import Receipt
from imuforge.jobs.workers import made_in_order, worker_count
from imuforge.recon.result import Reconstruction

_BYTES_WORTH_A_WORKER = 20 << 20
_FILE_OPTIONS = ("calibration", "model")


@dataclass(frozen=True)
class BatchItem:
    """What became of one recording: `result` is `Reconstruction.to_dict()`, or else `error` says why not.

    `kept` says that an earlier run made the track and the result, from the same input and options.
    """

    source: Path
    output: Path
    result: Mapping[str, Any] | None = None
    error: str | None = None
    kept: bool = False


def reconstruct_file(
    source: PathLike, output: PathLike, *, read_options: Mapping[str, Any] | None = None, **options: Any
) -> Reconstruction:
    """Read, reconstruct and write. `options` are those of `imuforge.reconstruct`."""
    import scipy.linalg  # noqa: F401 (its BLAS must be loaded to be limited)

    read_options = read_options or {}
    side_files = [*map(options.get, _FILE_OPTIONS), read_options.get("pressure")]
    formats.check_format(Trajectory, check_output(output, side_files))
    formats.check_not_input(output, source)
    with about(Path(source).name), threadpool_limits(1):  # threads would make the last digits depend on the cores
        result = recon.reconstruct(formats.read(source, **read_options), **options)
    formats.write(result.trajectory, output)
    return result


def is_batch(source: PathLike) -> bool:
    """Whether this is a folder of recordings, and not one recording that is saved as a folder."""
    return Path(source).is_dir() and formats.find_recordings(source) != [Path(source)]


def reconstruct_folder(
    folder: PathLike,
    output_folder: PathLike,
    *,
    extension: str = "csv",
    workers: int | None = 1,
    scheduler: str | None = None,
    progress: Progress = no_progress,
    **options: Any,
) -> list[BatchItem]:
    """Write NAME.track.EXTENSION for each recording below `folder`. A bad file is reported, and the rest go on.

    A second call keeps each track whose input and options have not changed. `workers` are local processes; `None` uses
    as many as the job is worth. `scheduler` is the address of a Dask scheduler, whose workers must see the files at the
    same paths. The bytes are the same whichever does the work.
    """
    items = _planned(Path(folder), Path(output_folder), extension)
    size = sum(file.stat().st_size for item in items for file in (item.source, *item.source.glob("*")))
    workers = worker_count(workers, min(size // _BYTES_WORTH_A_WORKER, len(items)))
    task = partial(_done, options) if scheduler is None else partial(_done_on_cluster, Path.cwd(), options)
    progress(0, len(items))
    with closing(made_in_order(task, items, min(workers, len(items)), scheduler)) as results:
        for number, item in enumerate(results):
            items[number] = item
            progress(number + 1, len(items))
    return items


def _planned(folder: Path, target: Path, extension: str) -> list[BatchItem]:
    sources = formats.find_recordings(folder)
    if not sources:
        raise InputError(f"{folder}: no recordings here; run `imuforge inspect` on a file to see why it is passed over")
    if target.is_file() or (not target.exists() and target.suffix[1:2].isalpha()):
        raise InputError(f"{target}: {folder} holds {len(sources)} recordings, so -o must name a folder")
    outputs = [target / f"{name}.track.{extension.lstrip('.')}" for name in _names(sources, folder)]
    formats.check_format(Trajectory, outputs[0])
    taken = {source.stat()[1:3] for source in sources}  # inode and device, which every name of a file shares
    return [
        BatchItem(source, output, error=f"{output}: this is also an input; write to another folder")
        if output.exists() and output.stat()[1:3] in taken
        else BatchItem(source, output)
        for source, output in zip(sources, outputs, strict=True)
    ]


def _done(options: Mapping[str, Any], item: BatchItem) -> BatchItem:
    if item.error:
        return item
    try:
        item.output.parent.mkdir(parents=True, exist_ok=True)
        receipt = _receipt(item, options)
        if receipt and (result := receipt.result()):
            return replace(item, result=result, kept=True)
        result = reconstruct_file(item.source, item.output, **options).to_dict()
        if receipt:
            receipt.write(result)
        return replace(item, result=result)
    except InputError as error:
        return replace(item, error=str(error))
    except OSError as error:
        return replace(item, error=f"{error.filename or item.output}: {error.strerror}; check the permissions")


def _receipt(item: BatchItem, options: Mapping[str, Any]) -> Receipt | None:
    """None where an input cannot be read, which the reader says better."""
    reading = dict(options.get("read_options") or {})
    pressure = reading.pop("pressure", None)
    own = [Path(options[name]) for name in _FILE_OPTIONS if options.get(name)]
    given = {**recon.reconstruct.__kwdefaults__, **options, "read_options": reading}  # type: ignore[dict-item]
    rest = {name: value for name, value in given.items() if name not in (*_FILE_OPTIONS, "progress")}
    with suppress(InputError, OSError):
        return Receipt.of(item.output, [*files_read(item.source, pressure and Path(pressure)), *own], rest)
    return None


def _done_on_cluster(here: Path, options: Mapping[str, Any], item: BatchItem) -> BatchItem:
    """A worker starts in a folder of its own, so paths are taken from `here`."""
    if not (here / item.source).exists():
        raise InputError(f"{here / item.source}: a worker of the cluster cannot see this; put it on a shared disk")

    def anchored(values: Mapping[str, Any], *names: str) -> dict[str, Any]:
        return {**values, **{name: here / values[name] for name in names if values.get(name)}}

    reading = anchored(options.get("read_options") or {}, "pressure")
    there = replace(item, source=here / item.source, output=here / item.output)
    done = _done(anchored(options, *_FILE_OPTIONS) | {"read_options": reading}, there)
    return replace(done, source=item.source, output=item.output)


def _names(sources: Sequence[Path], folder: Path) -> list[str]:
    """Paths below the folder, without their extensions unless those alone tell two apart."""
    full = [source.relative_to(folder).as_posix() for source in sources]
    short = [Path(name.removesuffix(".gz")).with_suffix("").as_posix().removesuffix(".imu") for name in full]
    uses = Counter(name.casefold() for name in short)
    return [name if uses[name.casefold()] == 1 else whole for name, whole in zip(short, full, strict=True)]
