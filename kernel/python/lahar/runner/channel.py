"""Messages to and from the kernel, over this process's standard input and output.

A frame is two 32-bit lengths, a JSON header, then the binary blocks that the header points into.
"""

import io
import json
import os
import struct
import sys
import threading
from typing import Any

Json = dict[str, Any]
GREETING = b"lahar-python-1\n"
LENGTHS = struct.Struct("<II")


class Blocks:
    """The binary part of a frame that is being written."""

    def __init__(self) -> None:
        self.data = bytearray()

    def add(self, block: Any) -> list[int]:
        start = len(self.data)
        self.data += block
        end = len(self.data)
        self.data += bytes(-end % 8)
        return [start, end]


class Channel:
    """Takes over the standard streams, so that nothing a user's code reads or prints can corrupt a frame."""

    def __init__(self) -> None:
        self.incoming = os.fdopen(os.dup(0), "rb")
        self.outgoing = os.fdopen(os.dup(1), "wb")
        self.lock = threading.Lock()
        self.process = os.getpid()
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        os.dup2(2, 1)
        self.streams = [Stream(self, "print"), Stream(self, "warn")]
        sys.stdout, sys.stderr = self.streams
        self.outgoing.write(GREETING)

    def write(self, header: Json, blocks: Blocks | None = None) -> None:
        text = json.dumps(header).encode()
        text += b" " * (-len(text) % 8)
        data = blocks.data if blocks else b""
        with self.lock:
            self.outgoing.write(LENGTHS.pack(len(text), len(data)) + text + data)
            self.outgoing.flush()

    def send(self, header: Json, blocks: Blocks | None = None) -> None:
        for stream in self.streams:
            stream.flush()
        self.write(header, blocks)

    def receive(self) -> tuple[Json, memoryview]:
        lengths = self.incoming.read(LENGTHS.size)
        if len(lengths) < LENGTHS.size:
            raise EOFError
        header_size, data_size = LENGTHS.unpack(lengths)
        return json.loads(self.incoming.read(header_size)), memoryview(self.incoming.read(data_size))


class Stream(io.TextIOBase):
    """Sends each finished line to the kernel."""

    encoding = "utf-8"

    def __init__(self, channel: Channel, kind: str) -> None:
        self.channel = channel
        self.kind = kind
        self.pending = ""

    def fileno(self) -> int:
        return 2

    def writable(self) -> bool:
        return True

    def write(self, text: str) -> int:
        self.pending += text
        if "\n" in text:
            self.flush()
        return len(text)

    def flush(self) -> None:
        text, self.pending = self.pending, ""
        if text and os.getpid() != self.channel.process:
            # A forked child shares the pipe but not the lock.
            os.write(2, text.encode(errors="replace"))
        elif text:
            self.channel.write({"kind": self.kind, "text": text})
