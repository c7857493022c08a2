"""Lines from a ZeroMQ PUB socket."""

from imuforge.sources.inlet import Inlet
from imuforge.sources.lines import LineSplitter
from imuforge.sources.packets import WAIT_S, Packet, Source, now_s

_MAX_MESSAGE_BYTES = 2**16


class Subscription(Source):
    """Each message is one or more whole lines. Parts before its last are taken for a topic."""

    is_direct = True

    def open(self) -> None:
        self._inlet = Inlet(self.address, _MAX_MESSAGE_BYTES)
        self._splitter = LineSplitter(self.options.encoding)

    def read(self) -> list[Packet]:
        messages = self._inlet.messages(WAIT_S)
        packets = [Packet(now_s(), self._splitter.split(parts[-1], is_last=True)) for parts in messages]
        if self._inlet.refused:
            self.skipped["message(s) that were over 64 KiB, or not ZeroMQ"] = self._inlet.refused
        return packets

    def close(self) -> None:
        self._inlet.close()
