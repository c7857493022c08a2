"""Array types, and the checks that core types run on construction."""

import sys
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from imuforge.core.errors import InputError
from imuforge.core.long_arrays import blocks, blocks_of, by_block, changes, rows_where, steps_of, taken

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]
Strings = NDArray[np.str_]
"""Of a fixed width, unless one long text would waste memory so: then the rows share Python's own strings."""

_WIDEST_TEXT = 64
_SMALL_TEXTS_BYTES = 2**22


def checked_floats(values: ArrayLike, name: str, shape: tuple[int | None, ...], dtype: type = np.float64) -> Floats:
    """`values` as a finite, contiguous array of the given shape, where `None` stands for any length."""
    if isinstance(values, np.ndarray) and values.dtype.kind == "c":
        raise InputError(f"{name} must hold real numbers, not complex ones")
    try:
        with np.errstate(over="ignore", invalid="ignore"):  # what does not fit is refused below
            array: Floats = np.ascontiguousarray(values, dtype=dtype)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{name} must hold numbers: {error}") from error
    _check_shape(array, name, shape)
    for rows in blocks(len(array), array[:1].nbytes):
        if not np.isfinite(array[rows]).all():
            row = rows.start + int(np.argwhere(~np.isfinite(array[rows]))[0][0])
            raise InputError(f"{name} holds NaN or infinity, first in row {row}; drop or fill those rows")
    return array


def checked_strings(values: ArrayLike, name: str, count: int) -> Strings:
    is_listed = isinstance(values, list | tuple) and set(map(type, values)) <= {str, np.str_}
    array = np.asarray(values, dtype=object if is_listed else None)
    _check_shape(array, name, (count,))
    if array.dtype.kind not in "OT":
        return array.astype(np.str_, copy=False)
    array = array.astype(object, copy=False)
    texts = {item for part in blocks_of(array) for item in set(part.tolist())}
    if not all(isinstance(text, str) for text in texts):
        return checked_strings([item.decode() if isinstance(item, bytes) else str(item) for item in array], name, count)
    dtype = _text_type(texts, count)
    return array if dtype.hasobject else by_block(lambda part: part.astype(dtype), array)


def texts_at(texts: Sequence[str], codes: Ints) -> Strings:
    """The text that each code stands for."""
    return taken(np.array(texts, _text_type(texts, max(codes.size, len(texts)))), codes)


def repeated(texts: Sequence[str], counts: int | Sequence[int]) -> Strings:
    """`np.repeat`, for texts."""
    runs = np.arange(len(texts), dtype=np.min_scalar_type(len(texts)))
    return texts_at(texts, np.repeat(runs, counts))


def narrowed(values: NDArray[Any]) -> NDArray[Any]:
    """An array from a file, with texts that are too wide shared among their rows."""
    if values.dtype.kind != "U" or values.ndim != 1 or not _is_wasteful(values.itemsize // 4, len(values)):
        return values
    edges = np.concatenate([[0], changes(values), [len(values)]])
    return repeated(
        [sys.intern(text) for block in blocks_of(taken(values, edges[:-1])) for text in block.tolist()],
        np.diff(edges).tolist(),
    )


def of_fixed_width(values: NDArray[Any]) -> NDArray[Any]:
    """The reverse of `narrowed`, since a file of arrays can hold no Python object."""
    if not values.dtype.hasobject or values.ndim != 1 or not all(isinstance(item, str) for item in values):
        return values
    width = max([1, *map(len, values)])
    return by_block(lambda part: part.astype(f"U{width}"), values)


def _text_type(texts: Iterable[str], count: int) -> np.dtype[Any]:
    longest = max([1, *map(len, texts)])
    return np.dtype(object if _is_wasteful(longest, count) else f"U{longest}")


def _is_wasteful(width: int, count: int) -> bool:
    """One long text must not make every row as wide."""
    return width > _WIDEST_TEXT and 4 * width * count > _SMALL_TEXTS_BYTES


def checked_clock(values: ArrayLike) -> Floats:
    time_s = checked_floats(values, "time_s", (None,))
    if len(time_s) < 2:
        raise InputError(f"at least 2 samples are needed, and there are {len(time_s)}")
    backward = rows_where(lambda steps_s: steps_s <= 0, steps_of(time_s))
    if len(backward):
        raise InputError(f"time_s must rise from row to row, and does not at row {backward[0] + 1}; sort the rows")
    return time_s


def checked_quaternions(values: ArrayLike, name: str, shape: tuple[int | None, ...]) -> Floats:
    """Unit quaternions. Those that are already unit keep their bits, so that a file reads back as written."""
    quat = checked_floats(values, name, (*shape, 4))
    sizes = np.array([(size.min(initial=1), size.max(initial=1)) for size in map(norms, blocks_of(quat))])
    if (sizes < 1e-6).any():
        raise InputError(f"{name} holds an all-zero quaternion; drop those rows or leave the orientation out")
    return quat if (np.abs(sizes - 1) < 1e-9).all() else by_block(lambda part: part / norms(part)[..., None], quat)


def set_fields(instance: object, **fields: object) -> None:
    """Store checked values on a frozen dataclass, from its `__post_init__`."""
    for name, value in fields.items():
        object.__setattr__(instance, name, value)


def true_runs(mask: Bools) -> Ints:
    """The (start, stop) of each run of True, shape (runs, 2), with stop exclusive."""
    return np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2)


def norms(vectors: Floats) -> Floats:
    """Lengths along the last axis; several times quicker than `np.linalg.norm` on long, narrow arrays."""
    lengths: Floats = np.sqrt(np.einsum("...i,...i->...", vectors, vectors))
    return lengths


def _check_shape(array: NDArray[Any], name: str, shape: tuple[int | None, ...]) -> None:
    fits = array.ndim == len(shape) and all(want in (None, got) for want, got in zip(shape, array.shape, strict=True))
    if not fits:
        wanted = ", ".join("N" if size is None else str(size) for size in shape)
        raise InputError(f"{name} must have shape ({wanted}), not {array.shape}")
