"""Seeded damage to a file: to its bytes, or to what they hold, so that it gets past the checksums and the syntax."""

import gzip
import io
import json
import re
import struct
import zipfile

import numpy as np
import pyarrow as pa
import pyarrow.parquet
import safetensors.numpy

from tests.formats.body_samples import npy

WORDS = [
    b"",
    b"nan",
    b"inf",
    b"-1",
    b"0",
    b"1e308",
    b"1e-308",
    b"4000000000",
    b"9" * 400,
    b"null",
    b"true",
    b"[]",
    b"{}",
]
WORDS += [b"[[1],[2,3]]", b'{"a":{}}', b'"x"', b'"\\u0000"', b"\n", b"\0", "²".encode()]
PATCHES = [b"\xff\xff\xff\x7f", b"\xff" * 4, b"\0\0\0\1", bytes(512), *(struct.pack("<d", v) for v in (np.nan, 1e300))]
VALUES = [None, True, 0, -1, 0.5, 4 * 10**9, 10**400, 1e308, 1e-308, np.nan, np.inf, "", "x", "\0", "\ud800", [], {}]
VALUES += [[[1], [2, 3]], ["x"], [None] * 3, {"a": {}}]


def pick(rng, choices):
    return list(choices)[rng.integers(len(choices))]


def mutated(name, content, rng):
    kind = next((each for suffix, each in BY_SUFFIX.items() if name.endswith(suffix)), None)
    return kind(name, content, rng) if kind and rng.random() < 0.6 else of_bytes(content, rng)


def of_bytes(content, rng):
    """Most changes fall near the start or the end, where formats keep their structure."""
    for _ in range(rng.integers(1, 4)):
        at = int(len(content) * rng.random() ** rng.choice([0.1, 1, 4]))
        how, length = rng.integers(8), int(rng.integers(1, 60))
        if how == 0:
            content = content[:at]
        elif how == 1:
            content = content[:at] + content[at + length :]
        elif how == 2:
            content = content[:at] + content[at : at + length] * 3 + content[at + length :]
        elif how in (3, 4) and (
            word := re.compile(rb'"[^"]*"|[\w.+-]+').search(content, content.rfind(b" ", at - 9, at) + 1 or at)
        ):
            content = content[: word.start()] + pick(rng, WORDS) + content[word.end() :]
        else:
            patch = pick(rng, PATCHES) if how == 5 else rng.bytes(1)
            content = content[:at] + patch + content[at + len(patch) :]
    return content


def of_value(value, rng):
    """One node of a JSON document is replaced or dropped."""
    if not (isinstance(value, dict | list) and value) or rng.random() < 0.12:
        return pick(rng, VALUES)
    copy, key = value.copy(), pick(rng, value if isinstance(value, dict) else range(len(value)))
    if rng.random() < 0.1:
        del copy[key]
    else:
        copy[key] = of_value(value[key], rng)
    return copy


def of_array(array, rng):
    if array.dtype.kind == "U" and array.ndim == 0 and str(array).startswith("{") and rng.random() < 0.9:
        return np.array(json.dumps(of_value(json.loads(str(array)), rng)))
    rows = np.atleast_1d(array)
    if rng.random() < 0.5:
        return pick(rng, [rows[:0], rows[:1], rows[1:], rows[..., 1:], rows.T, rows[None], rows.ravel(), np.array(1)])
    if rng.random() < 0.5:
        return np.ones(array.shape, pick(rng, ["?", "u1", ">i8", "f2", "c8", "U2", "S2", "M8[s]", "f4,f4"]))
    changed = array.astype(float) if array.dtype.kind in "fiub" else array.astype("U9")
    changed[rng.random(array.shape) < rng.choice([0.02, 1])] = pick(rng, [np.nan, np.inf, 0, -1, 1e30, 1e300, 1e-300])
    return changed


def of_json(name, content, rng):
    return json.dumps(of_value(json.loads(content), rng)).encode()


def of_json_lines(name, content, rng):
    lines = content.splitlines()
    at = rng.integers(len(lines))
    return b"\n".join([*lines[:at], of_json(name, lines[at], rng), *lines[at + 1 :]])


def of_settings(name, content, rng):
    value = pick(rng, list(re.finditer(rb"(?<=[=:] ).+", content)))
    return content[: value.start()] + pick(rng, [*WORDS, b"1979-05-27", b"[nan]", b"{a=1}"]) + content[value.end() :]


def of_glb(name, content, rng):
    end = 20 + int.from_bytes(content[12:16], "little")
    text = of_json(name, content[20:end], rng)
    rest = struct.pack("<I4s", len(text), b"JSON") + text + content[end:]
    return content[:8] + struct.pack("<I", 12 + len(rest)) + rest


def of_npy(name, content, rng):
    if b"'|O'" in content[:128]:
        return of_bytes(content, rng)
    return npy(of_array(np.load(io.BytesIO(content)), rng))


def of_gzip(name, content, rng):
    return gzip.compress(mutated(name[:-3], gzip.decompress(content), rng), 1, mtime=0)


def of_zip(name, content, rng):
    changed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(changed, "w") as new:
        chosen = pick(rng, old.namelist())
        for member in old.namelist():
            if member != chosen:
                new.writestr(zipfile.ZipInfo(member), old.read(member))
            elif rng.random() < 0.9:
                change = of_npy if member.endswith(".npy") and rng.random() < 0.8 else mutated
                new.writestr(zipfile.ZipInfo(member), change(member, old.read(member), rng))
    return changed.getvalue()


def of_parquet(name, content, rng):
    """As another program would write it, with no checksums."""
    table, sink = pyarrow.parquet.ParquetFile(pa.BufferReader(content)).read(use_threads=False), pa.BufferOutputStream()
    cell = pick(rng, [None, True, "x", b"\xff", [1.0], {"a": 1}, np.inf, 1e300, np.datetime64(0, "ms").item()])
    at, column = rng.integers(table.num_columns), pa.array([cell] * len(table))
    tables = [table, table.slice(0, rng.integers(3)), table.remove_column(at)]
    tables += [table.set_column(at, title, column) for title in (table.column_names[at], table.column_names[0])] * 2
    pyarrow.parquet.write_table(chosen := pick(rng, tables), sink)
    return of_bytes(sink.getvalue().to_pybytes(), rng) if chosen is table else sink.getvalue().to_pybytes()


def of_model(name, content, rng):
    """As a model from before checksums."""
    size = int.from_bytes(content[:8], "little")
    header, arrays = (
        json.loads(json.loads(content[8 : 8 + size])["__metadata__"]["imuforge"]),
        safetensors.numpy.load(content),
    )
    header.pop("crc32", None)
    if rng.random() < 0.5 or not arrays:
        header = of_value(header, rng)
    elif (array := of_array(arrays.pop(key := pick(rng, sorted(arrays))), rng)).dtype.kind in "fiubc":
        arrays[key] = np.array(array, array.dtype.newbyteorder("<"), order="C")
    return safetensors.numpy.save(arrays, {"imuforge": json.dumps(header)})


BY_SUFFIX = {
    (".json", ".gltf"): of_json,
    (".jsonl", ".ndjson"): of_json_lines,
    (".toml", ".yaml"): of_settings,
    (".npz", ".zip", ".xlsx"): of_zip,
    ".glb": of_glb,
    ".npy": of_npy,
    ".gz": of_gzip,
    ".parquet": of_parquet,
    ".safetensors": of_model,
}
