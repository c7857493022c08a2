"""Real recordings with a reference track, as a folder of NAME.imu.csv.gz and NAME.truth.csv.gz."""

from collections.abc import Iterator
from pathlib import Path

from imuforge import formats
from imuforge.core.errors import InputError
from imuforge.core.recording import Recording
from imuforge.core.trajectory import Trajectory
from imuforge.recon.piece import Piece, split_into_pieces


def tracks_in(folder: Path) -> Iterator[tuple[str, Piece, Trajectory]]:
    paths = sorted(folder.glob("*.imu.csv.gz"))
    if not paths:
        raise InputError(f"{folder}: there is no NAME.imu.csv.gz; give the folder that holds the data sets")
    for path in paths:
        truth = formats.read_trajectory(path.with_name(path.name.replace(".imu.", ".truth.")))
        yield path.name.split(".")[0], longest_piece(formats.read(path)), truth


def longest_piece(recording: Recording) -> Piece:
    return max(split_into_pieces(recording), key=lambda piece: len(piece.recording))
