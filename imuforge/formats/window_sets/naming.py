"""What each array of a generator's file is, by its name."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from imuforge.core.notes import Note
from imuforge.formats.column_names import listed, squash
from imuforge.formats.columns.channels import channels_in
from imuforge.formats.window_sets.arrays import as_array

_MADE = r"(generated|gen|fake|synthetic|synth|syn)"
_SAMPLES = r"(windows|x|data|samples?|signals?)"
_WINDOWS = (rf"{_MADE}{_SAMPLES}?|{_SAMPLES}{_MADE}", _SAMPLES, rf"{_SAMPLES}\w+|\w+{_SAMPLES}")
"""Best first: where a file has real windows beside made ones, the made ones are to be judged."""
KEYS = {
    "labels": rf"labels?|y|targets?|activity|activities|conditions?|\w+labels?|y({_MADE}|train|test)|arr1",
    "rate_hz": r"rate(hz)?|fs|sr|hz|freq(uency)?|sampl(e|ing)(rate|freq(uency)?)(hz)?",
    "subjects": r"(subject|user|participant)(s|ids?)?",
    "classes": r"classes|(class|label|activity)names",
    "channel_names": r"channels|columns|(channel|column|feature)names",
    "mean": r"(scaler)?means?|mu",
    "std": r"(scaler)?(stds?|scale)|sigma",
    "min": r"(data)?min",
    "max": r"(data)?max",
    "range": r"(feature)?range",
    "version": r"version",
    "placements": r"placements?",
}


def named_arrays(store: Any) -> dict[str, Any]:
    """Whatever was saved, as "windows" and under the names of `KEYS`, with "notes" on any choice that was made."""
    if isinstance(store, list | tuple) and store:
        return _in_sequence(store)
    if not isinstance(store, Mapping):
        return {"windows": store}
    arrays = {str(name): values for name, values in store.items()}
    found = {role: arrays[name] for role, pattern in KEYS.items() if (name := _named(arrays, pattern))}
    if "classes" in found:
        found["classes"] = _class_names(found["classes"])
    if by_channel := _by_channel(arrays):
        return {role: values for role, values in found.items() if values is not arrays.get("y")} | by_channel
    return found | (_chosen(arrays) or _by_sensor(arrays) or _by_class(arrays, "labels" in found))


def motion_channels(names: Sequence[str]) -> list[int]:
    """Where acceleration along x, y and z is, and then angular rate if it is there; by the rules for recordings."""
    channels = sorted(channels_in(names, "acc"), key=lambda channel: (channel.kind == "linear", channel.rank))
    acc, gyr = (next((c.columns for c in channels if c.kind in kinds), ()) for kinds in (("acc", "linear"), ("gyr",)))
    return [*acc, *gyr] if acc else []


def channels_note(names: Sequence[Any]) -> Note:
    return Note("read", f"the channels are {listed(map(str, names))}")


def _in_sequence(items: Sequence[Any]) -> dict[str, Any]:
    """Windows and labels, perhaps with more; or such pairs, as a data loader gives; or batches; or single windows."""
    first, count = items[0], len(items)
    if isinstance(first, list | tuple) and len(first) == 2 and getattr(first[0], "ndim", 0) >= 2:
        if all(isinstance(item, list | tuple) and len(item) == 2 for item in items):
            windows, labels = zip(*items, strict=True)
            return {"windows": _joined(windows, _is_batch(first[0])), "labels": _joined(labels, _is_batch(first[0]))}
    elif count in (2, 3) and as_array(items[1]).ndim < as_array(first).ndim:
        return {"windows": first, "labels": items[1]}
    return {"windows": _joined(items, _is_batch(first))}


def _is_batch(part: Any) -> bool:
    """(C, 1, T) is one window."""
    return sum(size > 1 for size in getattr(part, "shape", ())) > 2


def _joined(parts: Sequence[Any], are_batches: bool) -> Any:
    arrays = [as_array(part) for part in parts]
    if are_batches and all(a.ndim and a.shape[1:] == arrays[0].shape[1:] for a in arrays):
        return np.concatenate(arrays)
    return as_array(arrays)


def _named(arrays: Mapping[str, Any], pattern: str) -> str | None:
    return min((name for name in arrays if re.fullmatch(pattern, squash(name))), key=len, default=None)


def _dimensions(values: Any) -> int:
    return int(getattr(values, "ndim", 3 * isinstance(values, list)))


def _blocks(arrays: Mapping[str, Any]) -> list[str]:
    return [name for name, values in arrays.items() if getattr(values, "ndim", 0) >= 3]


def _chosen(arrays: Mapping[str, Any]) -> dict[str, Any]:
    """Of several sets, as `X_train` and `X_test`, one is taken, with its own labels and no others."""
    tables = {name: values for name, values in arrays.items() if _dimensions(values) >= 2}
    name = next(filter(None, (_named(tables, pattern) for pattern in _WINDOWS)), None)
    if name is None:
        return {}
    others = [other for other in _blocks(arrays) if other != name and not other.startswith("truth_")]
    found = {"windows": arrays[name]}
    if not others:
        return found
    found["notes"] = [Note("assumed", f"the windows are those of {name!r}; left out: {listed(others)}")]
    tag, word = re.escape(re.sub(f"^{_SAMPLES}|{_SAMPLES}$", "", squash(name))), "(y|labels?|targets?)"
    labels = _named(arrays, f"{word}{tag}|{tag}{word}") or _named(arrays, word)
    return found | {"labels": None if labels is None else arrays[labels]}


def _by_channel(arrays: Mapping[str, Any]) -> dict[str, Any]:
    """An (N, T) array for each channel."""
    names = [name for name, values in arrays.items() if getattr(values, "ndim", 0) in (1, 2)]
    names = [names[index] for index in motion_channels(names)]
    if len({arrays[name].shape for name in names}) != 1:
        return {}
    windows = np.stack([as_array(arrays[name]) for name in names], axis=-1)
    return {"windows": windows, "layout": "NTC", "notes": [channels_note(names)]}


def _by_sensor(arrays: Mapping[str, Any]) -> dict[str, Any]:
    names = [_named(arrays, rf"{sensor}\w*") for sensor in ("acc", "gyr")]
    parts = [as_array(arrays[name]) for name in names if name]
    if len(parts) < 2 or parts[0].shape != parts[1].shape or 3 not in parts[0].shape:
        return {}
    return {"windows": np.concatenate(parts, axis=-1 if parts[0].shape[-1] == 3 else -2)}


def _by_class(arrays: Mapping[str, Any], has_labels: bool) -> dict[str, Any]:
    """The only block of windows, whatever its name; or a block for each label."""
    names = _blocks(arrays)
    if len(names) == 1:
        return {"windows": arrays[names[0]]}
    if has_labels or len({arrays[name].shape[1:] for name in names}) != 1:
        return {}
    return {
        "windows": np.concatenate([as_array(arrays[name]) for name in names]),
        "labels": np.repeat(names, [len(arrays[name]) for name in names]),
        "notes": [Note("assumed", f"each array is named after its label: {listed(names)}")],
    }


def _class_names(classes: Any) -> Any:
    """From a list, or a mapping between names and numbers either way round. A count of classes names none."""
    if isinstance(classes, Mapping):
        pairs = [(str(a), str(b)) if str(a).isdecimal() else (str(b), str(a)) for a, b in classes.items()]
        return [name for _, name in sorted(pairs, key=lambda pair: pair[0].zfill(9))] or None
    return classes if as_array(classes).ndim and len(classes) else None
