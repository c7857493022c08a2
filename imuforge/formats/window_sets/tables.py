"""Generators' tables: long, with a row a sample or a value, and wide, with a row a window."""

import io
import re
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from imuforge.core.errors import InputError, cause_of
from imuforge.formats import parquet
from imuforge.formats.column_names import squash
from imuforge.formats.columns.clocks import scale_in_name
from imuforge.formats.formulas import restored
from imuforge.formats.parsing.containers import sources_in
from imuforge.formats.parsing.decoding import line_blocks
from imuforge.formats.window_sets.arrays import unflattened
from imuforge.formats.window_sets.naming import channels_note, motion_channels

_ROLES = {
    "window": r"(window|win|segment|sequence|seq|series|instance|example)(id|idx|index|no|number)?|sampleid",
    "id": r"id",
    "sample": r"sample(idx|index|no)?",
    "time": r"t|time(stamp)?([mun]?s|sec|seconds)?|time(step|idx|index)|step",
    "labels": r"labels?|(class|activity|label)(id|name|label)?|act|target|category",
    "subjects": r"(subject|user|person|participant)(id|s)?",
    "channel": r"channel|axis|variable|feature|signal",
    "value": r"value|reading",
}
_MISSING = ["", "nan", "-nan", "NaN", "NAN"]
"""Fewer than pandas knows, to which a label such as None is missing too."""
_LONGEST_WINDOW_ROWS = 1024
_MOST_CHANNELS = 23
_STEP = re.compile(r"(?:^t?|[_.\s\[-]t?|(?<=[xyz]))(\d+)(?:\]?$|[_.\s-])")


def read_table(path: Path, encoding: str | None) -> pd.DataFrame:
    """With numbered columns where the file has no header. Unlike a recording, it keeps its rows that are all NaN."""
    try:
        if path.suffix.lower() == ".parquet":
            return _plain_columns(parquet.read_frame(path))
        text = _text_of(path, encoding)
        line, second, *_ = (each.decode() for each in [*text[: 2**20].split(b"\n", 2)[:2], b""])
        separator = max(",;\t", key=line.count) if re.search("[,;\t]", line) else r"\s+"
        numbers = pd.to_numeric(pd.Series(re.split(separator, line.strip())), errors="coerce").dropna()
        is_header = len(numbers) < line.count(separator) / 2 or len(numbers) == 0 or (numbers.diff()[1:] == 1).all()
        table: pd.DataFrame = pd.read_csv(
            io.BytesIO(text),
            sep=separator,
            decimal="," if separator != "," and re.search(r"\d,\d", second) else ".",
            header=0 if is_header else None,
            keep_default_na=False,
            na_values=_MISSING,
            low_memory=False,
        )
    except ValueError as error:
        raise InputError(
            f"not a table of windows ({cause_of(error)}); give CSV with a row a sample, or a row a window"
        ) from error
    return table.loc[:, [not str(name).startswith("Unnamed: ") for name in table.columns]]


def _plain_columns(table: pd.DataFrame) -> pd.DataFrame:
    """Parquet can hold what a CSV cannot: two columns of one name, and lists or records in cells."""
    if not table.columns.is_unique:
        raise InputError("two of its columns have one name; rename one")
    cells = {name: column.dropna().head(1) for name, column in table.items() if column.dtype == object}
    return table.drop(columns=[name for name, first in cells.items() if any(map(pd.api.types.is_list_like, first))])


def _text_of(path: Path, encoding: str | None) -> bytes:
    """As UTF-8, from the first line that is no comment. NumPy writes the header as the last comment."""
    sources = sources_in(path)
    if len(sources) != 1:
        raise InputError("it must hold one table; save the windows by themselves")
    with sources[0].open() as stream:
        text = b"".join(line_blocks(stream, sources[0].stored_bytes, encoding, []))
    comments = re.match(rb"(?:(?:#+ *([^\n]*)|\r?)\n)*([^\n]*)", text)
    if comments is None:
        return text
    last, first = comments[1] or b"", comments[2]
    names_columns = len(re.split(rb"[,;\s]+", last.strip())) == len(re.split(rb"[,;\s]+", first.strip()))
    return text[comments.start(1 if last and names_columns and re.search(rb"\d[.,]\d", first) else 2) :]


def table_arrays(table: pd.DataFrame) -> dict[str, Any] | None:
    """The arrays of a long or a wide table, named as in an `.npz`; None for a table that holds no windows."""
    roles = _roles(table)
    if "window" in roles and "channel" in roles and "value" in roles:
        return _long(_pivoted(table, roles), roles)
    is_narrow = table.shape[1] <= _MOST_CHANNELS or bool(_named_channels(list(table.columns)))
    if is_narrow and "window" in roles and table[roles["window"]].duplicated().any():
        return None if roles["window"] == roles.get("id") and _holds_recordings(table, roles) else _long(table, roles)
    if is_narrow:
        return None
    return _wide(table, roles) if table.select_dtypes("number").shape[1] > _MOST_CHANNELS else None


def plain_recording(table: pd.DataFrame) -> dict[str, Any] | None:
    """One long stretch of named channels, with no demands on their units or on there being a gyroscope."""
    roles, columns = _roles(table), _named_channels(list(table.columns))
    if not columns or len(table) < 3:
        return None
    found = {name: _texts(table[roles[name]]) for name in ("labels",) if name in roles}
    found |= {"windows": _numbers(table[columns]), "layout": "NTC", "notes": [channels_note(columns)]}
    return found | _rate(table, roles)


def _holds_recordings(table: pd.DataFrame, roles: dict[str, Any]) -> bool:
    """A column called `id` may as well tell people or devices apart, whose rows are many, and differ in number."""
    sizes = table[roles["id"]].value_counts()
    return bool(sizes.max() > _LONGEST_WINDOW_ROWS and (sizes.nunique() > 1 or len(sizes) < 10))


def _roles(table: pd.DataFrame) -> dict[str, Any]:
    roles = {}
    for role, pattern in _ROLES.items():
        names = [name for name in table.columns if re.fullmatch(pattern, squash(str(name)))]
        if names:
            roles[role] = names[0]
    if "id" in roles:
        roles.setdefault("window", roles["id"])
    if "y" in table.columns and "x" not in table.columns:
        roles.setdefault("labels", "y")
    if "sample" in roles:
        roles.setdefault("time" if "window" in roles else "window", roles["sample"])
    return roles


def _long(table: pd.DataFrame, roles: dict[str, Any]) -> dict[str, Any]:
    keys = [roles[role] for role in ("window", "labels", "subjects") if role in roles]
    window = table.groupby(roles["window"], sort=False, dropna=False).ngroup().to_numpy()
    if np.ptp(np.bincount(window)) or ("time" in roles and table.duplicated([roles["window"], roles["time"]]).any()):
        window = table.groupby(keys, sort=False, dropna=False).ngroup().to_numpy()  # numbers restart in each class
    lengths = np.bincount(window)
    if np.ptp(lengths):
        raise InputError(f"its windows hold from {lengths.min()} to {lengths.max()} rows; cut them to one length")
    timed = "time" in roles and pd.api.types.is_numeric_dtype(table[roles["time"]])
    table = table.iloc[np.lexsort([table[roles["time"]].to_numpy(), window] if timed else [window])]
    columns = _named_channels(list(table.columns)) or [name for name in table.columns if name not in roles.values()]
    windows = _numbers(table[columns]).reshape(len(lengths), lengths[0], len(columns))
    found = {"windows": windows, "layout": "NTC", "notes": [channels_note(columns)]}
    found |= _rate(table.iloc[: lengths[0]], roles) | _per_window(table.iloc[:: lengths[0]], roles)
    return found | ({"labels": _texts(table[roles["labels"]]).reshape(windows.shape[:2])} if "labels" in roles else {})


def _pivoted(table: pd.DataFrame, roles: dict[str, Any]) -> pd.DataFrame:
    keys = [roles[role] for role in ("window", "labels", "subjects", "time") if role in roles]
    repeat = table.groupby([*keys, roles["channel"]], sort=False, dropna=False).cumcount()
    wide = table.set_index([*keys, repeat, roles["channel"]])[roles["value"]].unstack()
    first_seen = table.assign(repeat=repeat)[[*keys, "repeat"]].drop_duplicates()
    wide = wide.reindex(pd.MultiIndex.from_frame(first_seen), columns=table[roles["channel"]].unique())
    return pd.DataFrame(wide.droplevel(-1).reset_index())


def _wide(table: pd.DataFrame, roles: dict[str, Any]) -> dict[str, Any]:
    rest = table[[name for name in table.columns if name not in roles.values()]]
    numeric = rest.select_dtypes("number")
    texts = [name for name in rest.columns if name not in numeric.columns]
    if "labels" not in roles and not texts and numeric.shape[1] % 3 == 1:
        texts = [name for name in numeric.columns[[-1, 0]] if (numeric[name] % 1 == 0).all()][:1]
        numeric = numeric.drop(columns=texts)
    found = _per_window(table, ({"labels": texts[0]} if texts else {}) | roles) | {"layout": "NTC"}
    by_channel: dict[str, list[tuple[int, Any]]] = {}
    for name in numeric.columns:
        step = [*_STEP.finditer(str(name).lower())][-1:]
        if step:
            channel = str(name)[: step[0].start()] + str(name)[step[0].end() :]
            by_channel.setdefault(channel, []).append((int(step[0][1]), name))
    channels = _named_channels(list(by_channel)) or list(by_channel)
    if not 3 <= len(channels) <= 12 or len({len(by_channel[channel]) for channel in channels}) > 1:
        return found | {"windows": unflattened(_numbers(numeric))}
    series = [_numbers(numeric[[name for _, name in sorted(by_channel[channel])]]) for channel in channels]
    return found | {"windows": np.stack(series, axis=-1)}


def _named_channels(names: list[Any]) -> list[Any]:
    """None where a name comes once for each step of a wide table."""
    if len(names) > _MOST_CHANNELS and sum(bool(_STEP.search(str(name).lower())) for name in names) > len(names) / 2:
        return []
    return [names[index] for index in motion_channels([str(name) for name in names])]


def _per_window(table: pd.DataFrame, roles: dict[str, Any]) -> dict[str, Any]:
    return {name: _texts(table[roles[name]]) for name in ("labels", "subjects") if name in roles}


def _texts(column: "pd.Series[Any]") -> Any:
    if pd.api.types.is_numeric_dtype(column):
        return column.to_numpy()
    codes, texts = pd.factorize(column.astype(object).fillna(""))
    return np.array([restored(str(text)) for text in texts])[codes]


@np.errstate(invalid="ignore", over="ignore")
def _rate(table: pd.DataFrame, roles: dict[str, Any]) -> dict[str, float]:
    """A time with no unit in its name is taken for seconds only if it counts in fractions."""
    if "time" not in roles or len(table) < 2:
        return {}
    step = float(np.median(np.diff(pd.to_numeric(table[roles["time"]], errors="coerce"))))
    step *= scale_in_name(str(roles["time"])) or 1
    return {"rate_hz": round(1 / step, 4)} if 0 < step < 1 else {}


def _numbers(table: pd.DataFrame) -> Any:
    return table.apply(pd.to_numeric, errors="coerce").to_numpy(dtype=float)
