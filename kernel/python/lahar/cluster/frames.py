"""Messages on a pipe, as hosts/node/cluster/frames.ts describes them."""

import json
import struct
from collections.abc import Sequence
from typing import IO, Any

Message = tuple[dict[str, Any], list[bytes]]


def write_message(stream: IO[bytes], header: dict[str, Any], parts: Sequence[bytes] = ()) -> None:
    whole = [json.dumps(header).encode(), *parts]
    stream.write(struct.pack(f"<{len(whole) + 1}I", len(whole), *map(len, whole)))
    stream.writelines(whole)
    stream.flush()


def read_message(stream: IO[bytes]) -> Message:
    def read(length: int) -> bytes:
        data = stream.read(length)
        if len(data) < length:
            raise EOFError
        return data

    (count,) = struct.unpack("<I", read(4))
    header, *parts = [read(length) for length in struct.unpack(f"<{count}I", read(4 * count))]
    return json.loads(header), parts
