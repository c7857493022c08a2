"""The facts of every file of a study: by the pattern, or else by the index, or else by the names."""

from collections import Counter
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from pathlib import PurePath

from imuforge.core.errors import InputError
from imuforge.core.notes import Note
from imuforge.formats.column_names import listed
from imuforge.formats.columns.selection import column_for, values_in
from imuforge.formats.options import Options
from imuforge.formats.sessions import SessionFiles, named_tables
from imuforge.formats.study.facts import Facts
from imuforge.formats.study.index import indexes_of
from imuforge.formats.study.names import Reading, read_names
from imuforge.formats.study.pattern import Pattern

_SAMPLED_FILES = 12


@dataclass(frozen=True)
class Entry:
    """One recording's facts; where each was found, in words; and what is unsure about each."""

    facts: Facts
    origins: dict[str, str]
    doubts: dict[str, str]
    by_pattern: Facts


@dataclass(frozen=True)
class Layout:
    """A recording that does not fit the pattern has no entry."""

    entries: dict[SessionFiles, Entry]
    notes: list[Note]


def layout_of(
    sessions: Sequence[SessionFiles],
    top: PurePath,
    options: Options,
    pattern: Pattern | None = None,
    *,
    people_in_folders: bool = False,
) -> Layout:
    indexes = indexes_of([session.sources[0] for session in sessions], top)
    notes = [Note("warning", f"an index is not used: {index.fault}") for index in indexes if index.fault]
    listings = {
        session: next(((i.path.name, row) for i in indexes for s in session.sources if (row := i.facts(s))), None)
        for session in sessions
    }
    unlisted = [session.path.name for session, listing in listings.items() if listing is None]
    if unlisted and any(index.rows for index in indexes):
        notes.append(Note("warning", f"the index has no row for {len(unlisted)} file(s): {listed(unlisted, 3)}"))
    several_studies = len({listing[1].study for listing in listings.values() if listing}) > 1
    named = _by_names(sessions, top, options, people_in_folders)
    entries = {}
    for session, guessed in zip(sessions, named.facts, strict=True):
        told = pattern.facts(session.sources[0]) if pattern else Facts()
        if told is not None:
            index_name, row = listings[session] or ("", Facts())
            if several_studies and row.study and row.subject:
                row = replace(row, subject=f"{row.study}/{row.subject}")
            if row.placement:  # the names may not have shown it, and then it is still part of the take
                guessed = replace(guessed, take=guessed.take if guessed.placement else session.sources[0].stem)
            stated = dict.fromkeys(_given(row), index_name) | dict.fromkeys(_given(told), "--pattern")
            doubts = {name: doubt for name, doubt in named.doubts.items() if doubt and name not in stated}
            entries[session] = Entry(told.over(row.over(guessed)), named.origins | stated, doubts, told)
    return Layout(entries, notes)


def folders_of(session: SessionFiles, top: PurePath) -> tuple[str, ...]:
    return session.key[0].parts[len(top.parts) :]


def _given(facts: Facts) -> list[str]:
    return [name for name, value in asdict(facts).items() if value]


def _by_names(sessions: Sequence[SessionFiles], top: PurePath, options: Options, people_in_folders: bool) -> Reading:
    parts = [(*folders_of(session, top), session.sources[0].stem) for session in sessions]
    above = [folder.name for folder in (top, *top.parents)[int(sessions[0].path == top) :][:2]]
    return read_names(parts, above, _sampled_labels(sessions, options), people_in_folders=people_in_folders)


def _sampled_labels(sessions: Sequence[SessionFiles], options: Options) -> Collection[str]:
    """Labels from the first rows of a few files; none unless most of those have a column of them."""
    labels: set[str] = set()
    votes = Counter[bool]()
    for session in sessions[:: -(-len(sessions) // _SAMPLED_FILES)]:
        with suppress(InputError):
            for table in named_tables(session.sources[0], options, head_only=True)[:1]:
                column = column_for(table, "label")
                votes[column is not None] += 1
                labels |= set() if column is None else {"", *values_in(table, column)}
    return labels if votes[True] > votes[False] else set()
