"""A clean table, and the faults that long recordings come with."""

import numpy as np

from imuforge.core.recording import ACC_COLUMNS, GYR_COLUMNS


def _rows(table, rows):
    return {name: values[rows] for name, values in table.items()}


def _timed(table, name, stamps):
    return {name: stamps} | {key: values for key, values in table.items() if key != "time_s"}


def _every(table, step):
    return np.arange(len(table["time_s"])) % step


def missing_cells(table):
    lost = (_every(table, 211) == 5) | (np.abs(table["time_s"] - 9) < 0.6)
    return table | {"acc_y_mps2": np.where(lost, np.nan, table["acc_y_mps2"])}


def skipped_samples(table):
    return _rows(table, (_every(table, 97) > 1) & (np.abs(table["time_s"] - 9) > 0.6))


def bursts(table):
    return table | {"time_s": table["time_s"][np.arange(len(table["time_s"])) - _every(table, 8)]}


def disorder(table):
    rows = np.repeat(np.arange(len(table["time_s"])), 1 + (_every(table, 193) == 0))
    rows[100::97], rows[101::97] = rows[101::97].copy(), rows[100::97].copy()
    table = _rows(table, rows)
    table["time_s"][[500, 777, 900]] = 1e6, np.nan, table["time_s"][899]
    return table


def restart(table):
    return table | {"time_s": table["time_s"] % (0.6123 * table["time_s"][-1])}


def wrapping_counter(table):
    stamps = np.rint(table["time_s"] * 1000 + 60_000) % 2**16
    return _timed(table, "time_ms", np.where(_every(table, 301) == 3, np.nan, stamps))


def dates(table):
    stamps = np.datetime64("2024-02-28T23:59:50") + np.rint(table["time_s"] * 1000).astype("timedelta64[ms]")
    return _timed(table, "timestamp", stamps.astype("U23"))


def slower_gyroscope(table):
    return table | {name: np.where(_every(table, 2) == 0, table[name], np.nan) for name in GYR_COLUMNS}


def unstated_units(table):
    acc = {f"acc_{axis}": (table[name] / 9.80665).clip(-2, 2) for axis, name in zip("xyz", ACC_COLUMNS, strict=True)}
    gyr = {f"gyr_{axis}": np.degrees(table[name]) for axis, name in zip("xyz", GYR_COLUMNS, strict=True)}
    return {"time": table["time_s"], **acc, **gyr, "activity": table["time_s"] // 7 % 5}


FAULTS = [
    dict, missing_cells, skipped_samples, bursts, disorder, restart, wrapping_counter, dates, slower_gyroscope,
    unstated_units,
]  # fmt: skip
