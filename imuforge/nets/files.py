"""Models on disk: safetensors, with a kind, a version, plain settings and any text in the header. Needs no torch."""

import json
import zlib
from collections.abc import Mapping
from typing import Any

import numpy as np
import safetensors
import safetensors.numpy
from numpy.typing import NDArray

from imuforge.core.errors import InputError
from imuforge.core.files import PathLike, atomic_path

VERSION = 1
_CHECKSUM = "crc32"
_LARGEST = float(np.finfo(np.float32).max)
Arrays = dict[str, NDArray[Any]]


def save_model(path: PathLike, kind: str, arrays: Mapping[str, NDArray[Any]], settings: Mapping[str, Any]) -> None:
    """`kind` is the NAME of `imuforge train NAME`. `settings` is anything that JSON can hold."""
    texts = {name: array.tolist() for name, array in arrays.items() if np.asarray(array).dtype.kind == "U"}
    numbers = {name: np.array(array, order="C") for name, array in arrays.items() if name not in texts}
    header = {"kind": kind, "version": VERSION, "settings": settings} | ({"texts": texts} if texts else {})
    header[_CHECKSUM] = _checksum(json.loads(json.dumps(header)), numbers)
    # One entry, because safetensors writes several in any order, and equal models should give equal bytes.
    packed = safetensors.numpy.save(numbers, {"imuforge": json.dumps(header, sort_keys=True)})
    with atomic_path(path) as scratch:
        scratch.write_bytes(packed)


def load_model(path: PathLike, kind: str) -> tuple[Arrays, dict[str, Any]]:
    """The arrays and the settings of a file that `save_model` wrote."""
    remedy = f"make one with `imuforge train {kind}`"
    try:
        with safetensors.safe_open(str(path), framework="numpy") as file:
            header = json.loads((file.metadata() or {})["imuforge"])
            found, version, settings = header["kind"], header["version"], dict(header["settings"])
            arrays = {name: file.get_tensor(name) for name in file.keys()}  # noqa: SIM118
            texts = {name: np.array(text, np.str_) for name, text in dict(header.get("texts", {})).items()}
    except OSError as error:
        raise InputError(f"{path}: cannot read this model; check the path") from error
    except (safetensors.SafetensorError, KeyError, TypeError, ValueError, AttributeError, RecursionError) as error:
        raise InputError(f"{path}: not a model of imuforge; {remedy}") from error
    if _CHECKSUM in header and header.pop(_CHECKSUM) != _checksum(header, arrays):
        raise InputError(f"{path}: the model is damaged (its checksum does not match); copy it again, or {remedy}")
    if found != kind:
        raise InputError(f"{path}: this is a {found} model, not a {kind} one; {remedy}")
    if version != VERSION:
        raise InputError(f"{path}: model version {version} is not {VERSION}; upgrade imuforge")
    check_weights(path, arrays, remedy)
    return arrays | texts, settings


def check_weights(path: PathLike, arrays: Arrays, remedy: str) -> None:
    """Networks run in float32, so what is beyond that counts as infinite."""
    for array in arrays.values():
        kind = array.dtype.kind
        if kind not in "biufU" or (kind == "f" and not float(np.abs(array).max(initial=0)) <= _LARGEST):
            raise InputError(f"{path}: the model holds NaN, infinity or what is no real number; {remedy}")


def _checksum(header: Mapping[str, Any], arrays: Arrays) -> int:
    """Of all that is read back. Safetensors has none of its own, and earlier models of ours have none either."""
    forms = {name: (array.dtype.name, array.shape) for name, array in arrays.items()}
    checksum = zlib.crc32(json.dumps([header, forms], sort_keys=True).encode())
    for name in sorted(arrays):
        checksum = zlib.crc32(arrays[name].tobytes(), checksum)
    return checksum
