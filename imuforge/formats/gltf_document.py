"""The container of a binary glTF 2.0 file."""

import json
import struct
from typing import Any

from numpy.typing import NDArray

VERTEX_BUFFER, INDEX_BUFFER = 34962, 34963
_COMPONENTS = {"<f4": 5126, "<u4": 5125, "<u2": 5123}


class Document:
    """The JSON of a glTF file, and the one buffer that its accessors point into."""

    def __init__(self) -> None:
        self._lists: dict[str, list[dict[str, Any]]] = {}
        self._buffer = bytearray()

    def add(self, kind: str, entry: dict[str, Any]) -> int:
        self._lists.setdefault(kind, []).append(entry)
        return len(self._lists[kind]) - 1

    def accessor(self, values: NDArray[Any], target: int | None = None) -> int:
        dtype = "<f4" if values.dtype.kind == "f" else "<u4" if target == INDEX_BUFFER else "<u2"
        stored = values.astype(dtype).reshape(len(values), -1)
        view = {"buffer": 0, "byteOffset": len(self._buffer), "byteLength": stored.nbytes}
        self._buffer += stored.tobytes()
        entry = {
            "bufferView": self.add("bufferViews", view if target is None else view | {"target": target}),
            "componentType": _COMPONENTS[dtype],
            "count": len(stored),
            "type": {1: "SCALAR", 2: f"VEC{stored.shape[1]}", 3: "MAT4"}[values.ndim],
            "min": stored.min(axis=0).tolist(),
            "max": stored.max(axis=0).tolist(),
        }
        return self.add("accessors", entry)

    def to_glb(self) -> bytes:
        header = {"asset": {"version": "2.0", "generator": "imuforge"}, "scene": 0}
        text = json.dumps(header | self._lists | {"buffers": [{"byteLength": len(self._buffer)}]}).encode("ascii")
        text += b" " * (-len(text) % 4)
        chunks = struct.pack("<I4s", len(text), b"JSON") + text + struct.pack("<I4s", len(self._buffer), b"BIN\0")
        return struct.pack("<4sII", b"glTF", 2, 12 + len(chunks) + len(self._buffer)) + chunks + self._buffer
