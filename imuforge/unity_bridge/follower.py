"""What a subscriber makes of each message: the rules of the protocol, with no socket in them."""

from dataclasses import dataclass

from imuforge.core.errors import InputError
from imuforge.core.scene import Frame, Stage
from imuforge.unity_bridge.protocol import VERSION, Header, Kind, decode_frame, decode_message, decode_stage

_DAMAGED_JUMP = 2**32
"""A sequence number that leaps this far is damaged: so many frames were never sent."""


@dataclass
class Counts:
    """`lost` frames were sent but not delivered, `malformed` messages were broken or too big, and `unsupported`
    ones were of a version or a kind that this imuforge does not know."""

    frames: int = 0
    lost: int = 0
    malformed: int = 0
    unsupported: int = 0


class Follower:
    """Follows a publisher through its restarts. `lacks_stage` is true while its frames cannot be understood."""

    def __init__(self) -> None:
        self.stage: Stage | None = None
        self.counts = Counts()
        self.lap = 0
        self.ended = self.lacks_stage = False
        self._id: int | None = None
        self._next_sequence: int | None = None

    def accept(self, message: bytes) -> Frame | None:
        """Take in any bytes at all, and return the frame if they hold a new one."""
        try:
            header, content = decode_message(message)
            if header.version != VERSION or header.kind not in tuple(Kind):
                self.counts.unsupported += 1
            elif header.session == self._id and self.stage is not None:
                return self._continue(header, content, self.stage)
            elif header.kind == Kind.STAGE:
                self.stage, self._id, self._next_sequence = decode_stage(content), header.session, None
                self.ended = self.lacks_stage = False
            else:
                self.lacks_stage = header.kind != Kind.END
        except InputError:
            self.counts.malformed += 1
        return None

    def _continue(self, header: Header, content: memoryview, stage: Stage) -> Frame | None:
        skipped = 0 if self._next_sequence is None else header.sequence - self._next_sequence
        lost = skipped if 0 < skipped < _DAMAGED_JUMP else 0
        if header.kind == Kind.END and not self.ended:
            self.ended = True
            self.counts.lost += lost
        if header.kind != Kind.FRAME or skipped == -1:  # the latest frame comes again whenever someone joins
            return None
        frame, self.lap = decode_frame(content, stage)
        self._next_sequence = header.sequence + 1
        self.counts.frames += 1
        self.counts.lost += lost
        return frame
