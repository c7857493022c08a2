"""Builds a synthetic data set, as one file or as a folder of shards, and reads it back."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING

from imuforge import __version__
from imuforge.core.errors import InputError
from imuforge.core.files import PathLike, check_output, save_npz
from imuforge.core.notes import Note
from imuforge.core.progress import Progress, no_progress
from imuforge.core.windows import Windows
from imuforge.formats.window_sets.shards import Manifest, label_counts
from imuforge.jobs.dataset.recipe import Recipe
from imuforge.jobs.dataset.sources import Examples
from imuforge.jobs.workers import made_in_order, worker_count

if TYPE_CHECKING:
    from imuforge.jobs.dataset.pytorch import WindowDataset

_MOST_FILE_BYTES = 1 << 30
_BYTES_WORTH_A_WORKER = 3 << 20


@dataclass(frozen=True)
class Built:
    """`labels` counts the windows of each label. `kept_shards` were left whole by an earlier run."""

    path: Path
    labels: dict[str, int]
    shards: int = 0
    kept_shards: int = 0
    notes: tuple[Note, ...] = ()


def build_dataset(
    recipe: Recipe,
    output: PathLike,
    *,
    workers: int | None = 1,
    scheduler: str | None = None,
    progress: Progress = no_progress,
) -> Built:
    """Write one `.npz`, or else a folder of shards, which a second call completes if the first was stopped.

    `workers` are local processes; `None` uses as many as the job is worth. `scheduler` is the address of a Dask
    scheduler. The bytes are the same whichever does the work.
    """
    path, size = _checked_output(recipe, Path(output)), recipe.subjects * recipe.subject_bytes
    workers = worker_count(workers, min(size // _BYTES_WORTH_A_WORKER, recipe.subjects))

    def made(subjects: Sequence[int]) -> Iterator[Windows]:
        done = recipe.subjects - len(subjects)
        progress(done, recipe.subjects)
        with closing(made_in_order(recipe.windows_of, subjects, workers, scheduler)) as results:
            for number, windows in enumerate(results, done + 1):
                progress(number, recipe.subjects)
                yield windows

    if path.suffix.lower() == ".npz":
        if size > _MOST_FILE_BYTES:
            raise InputError(f"{path}: about {size >> 20:,} MB is too much for one file; give a folder, for shards")
        whole = Windows.joined(list(made(range(recipe.subjects))))
        save_npz(path, whole.to_arrays())
        return Built(path, label_counts(whole), notes=recipe.notes)
    manifest = Manifest.opened(path, recipe.settings(), __version__)
    missing = {name: subjects for name, subjects in recipe.shards().items() if name not in manifest.shards}
    kept, manifest.complete = len(manifest.shards), False
    manifest.write()
    results = made([subject for subjects in missing.values() for subject in subjects])
    for name, subjects in missing.items():
        manifest.add(name, subjects, Windows.joined(list(islice(results, len(subjects)))))
    manifest.complete = True
    manifest.write()
    labels = sum((Counter(entry["labels"]) for entry in manifest.shards.values()), Counter[str]())
    return Built(path, dict(labels), len(manifest.shards), kept, recipe.notes)


def _checked_output(recipe: Recipe, path: Path) -> Path:
    if path.suffix.lower() == ".npz":
        check_output(path, [recipe.labels])
    elif path.suffix[1:].isalpha() and not path.is_dir():
        raise InputError(f"{path}: a data set is one .npz, or a folder of shards; end the name in .npz or in nothing")
    if recipe.folder is not None and path.resolve().is_relative_to(Path(recipe.folder).resolve()):
        raise InputError(f"{path}: this lies in the folder that is read, and would be taken for input; write elsewhere")
    return path


def torch_dataset(
    path: PathLike | Windows | Sequence[PathLike | Windows],
    split: str | None = None,
    *,
    target: str | None = None,
    classes: Sequence[str] | None = None,
) -> "WindowDataset":
    """A `torch.utils.data.Dataset` over `Windows`, a windows file or a folder of shards; or over a list of them.

    An item is a window (C, T) and the index of its label in `.classes`, or else its truth named `target`, such as
    "speed_mps". `classes` sets their order, and leaves other labels out. Spellings such as "WALKING" and "walk" are one
    class. `split` is "train", "validation" or "test". Shards stay on disk. It needs the `learn` extra.
    """
    from imuforge.jobs.dataset.pytorch import WindowDataset

    examples = Examples(path, split, target, classes)
    return WindowDataset(examples, is_labelled=target is None, chose_classes=classes is not None)
