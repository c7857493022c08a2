"""A glTF 2.0 file's document, and the arrays that its accessors point to."""

import base64
import json
import struct
from functools import cache
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import numpy as np

from imuforge.core.arrays import Floats
from imuforge.core.errors import InputError
from imuforge.formats import limits
from imuforge.formats.parsing.containers import file_source

_COMPONENTS = {5120: "i1", 5121: "u1", 5122: "<i2", 5123: "<u2", 5126: "<f4"}
_WIDTHS = {"SCALAR": 1, "VEC3": 3, "VEC4": 4}
_GLB_HEADER_BYTES = 20


class GltfFile:
    def __init__(self, path: Path) -> None:
        self._folder, content, self._packed = path.parent, _content(path), b""
        if content.startswith(b"glTF"):
            version, _, length = struct.unpack_from("<III", content, 4)
            if version != 2:
                raise InputError(f"this is glTF {version}; export it as glTF 2.0")
            end = _GLB_HEADER_BYTES + length
            content, self._packed = content[_GLB_HEADER_BYTES:end], content[end + 8 :]
        self.document: dict[str, Any] = json.loads(content)
        self._buffer = cache(self._read_buffer)

    def array(self, number: int) -> Floats:
        """An accessor's (count, width) values. Integers are fractions of their range, as for a packed rotation."""
        accessor = self.document["accessors"][number]
        view = self.document["bufferViews"][accessor["bufferView"]] if "bufferView" in accessor else None
        if view is None or "sparse" in accessor or view.get("extensions"):
            raise InputError("its animation is compressed or sparse; export it again without mesh compression")
        kind, width = np.dtype(_COMPONENTS[accessor["componentType"]]), _WIDTHS[accessor["type"]]
        start, stride = view.get("byteOffset", 0) + accessor.get("byteOffset", 0), view.get("byteStride", 0)
        strides = (max(stride, width * kind.itemsize), kind.itemsize)
        values = np.ndarray((accessor["count"], width), kind, self._buffer(view["buffer"]), start, strides).astype(
            float
        )
        if not (len(values) and np.abs(values).max() < 1e9):
            raise InputError("its animation has missing or absurd values; export it again")
        return values if kind.kind == "f" else np.maximum(values / np.iinfo(kind).max, -1)

    def _read_buffer(self, number: int) -> bytes:
        uri = self.document["buffers"][number].get("uri")
        if uri is None:
            return self._packed
        if uri.startswith("data:"):
            return base64.b64decode(uri.partition(",")[2])
        file = (self._folder / unquote(uri)).resolve()
        if not file.is_relative_to(self._folder.resolve()) or not file.is_file():
            raise InputError(f"its buffer {uri[:80]!r} is not in its folder; put it there, or export one .glb")
        return _content(file)


def _content(path: Path) -> bytes:
    with file_source(path).open_stored() as stream:
        return limits.read_whole(stream)
