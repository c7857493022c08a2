"""Reads several sources at once, each on a thread, so that the times of arrival stay true while the caller is busy."""

import queue
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress

from imuforge.core.errors import about
from imuforge.sources.packets import WAIT_S, Packet, Source

_MOST_WAITING = 1024

Delivery = tuple[Source, Packet | None]
"""None says that the source has ended."""


class Feed:
    def __init__(self) -> None:
        self._waiting: queue.Queue[Delivery | Exception] = queue.Queue(_MOST_WAITING)
        self._stop = threading.Event()
        self._left_over: list[Delivery | Exception] = []

    @contextmanager
    def reading(self, sources: Sequence[Source]) -> Iterator[None]:
        readers = [threading.Thread(target=self._read, args=(s,), name="imuforge reader", daemon=True) for s in sources]
        for reader in readers:
            reader.start()
        try:
            yield
        finally:
            self._stop.set()
            for reader, source in zip(readers, sources, strict=True):
                reader.join(source.longest_read_s)

    def next(self, timeout_s: float) -> Delivery | None:
        try:
            item = self._waiting.get(timeout=min(max(timeout_s, 0), WAIT_S))
        except queue.Empty:
            return None
        if isinstance(item, Exception):
            raise item
        return item

    def rest(self) -> list[Delivery]:
        """After the reading has stopped: what had come in, and was not taken."""
        items = [self._waiting.get() for _ in range(self._waiting.qsize())] + self._left_over
        return [item for item in items if not isinstance(item, Exception)]

    @property
    def is_empty(self) -> bool:
        return self._waiting.empty()

    def _read(self, source: Source) -> None:
        try:
            with about(source.title):
                while not self._stop.is_set() and (packets := source.read()) is not None:
                    for packet in packets:
                        self._hand_over((source, packet))
                self._left_over += [(source, packet) for packet in source.unread()]
            if not self._stop.is_set():
                self._hand_over((source, None))
        except Exception as error:
            self._hand_over(error)

    def _hand_over(self, item: Delivery | Exception) -> None:
        while not self._stop.is_set():
            with suppress(queue.Full):
                self._waiting.put(item, timeout=WAIT_S)
                return
        self._left_over.append(item)
