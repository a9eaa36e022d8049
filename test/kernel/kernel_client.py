"""A running Lahar kernel, seen through jupyter_client."""

import os
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import psutil
from jupyter_client.manager import KernelManager

ROOT = Path(__file__).resolve().parents[2]
# Only ends a hang: far above what a busy machine needs.
PATIENCE = 120
TARGET = "lahar.v1"
HOARD = "length(map(range(0, 4000), i -> map(range(0, 4000), j -> {a: str(i), b: str(j)})))"
ENDLESS_LOOP = "sum(map(range(0, 1000000), i -> sum(map(range(0, 1000000), j -> sin(i * j)))))"

Message = dict[str, Any]


@dataclass
class Run:
    reply: Message
    messages: list[Message]

    def contents(self, kind: str) -> list[Message]:
        return [message["content"] for message in self.messages if message["msg_type"] == kind]

    @property
    def text(self) -> str:
        assert self.reply["status"] == "ok", self.reply
        return str(self.contents("execute_result")[0]["data"]["text/plain"])


class Kernel:
    def __init__(self, manager: KernelManager) -> None:
        self.manager = manager
        self.client = manager.blocking_client()
        self.client.start_channels()

    @property
    def process(self) -> Any:
        return getattr(self.manager.provisioner, "process", None)

    def send(self, kind: str, content: Any, *, metadata: Any = None, buffers: Any = None) -> str:
        session = self.client.session
        message = session.msg(kind, content, metadata=metadata)
        session.send(self.client.shell_channel.socket, message, buffers=buffers)
        return str(message["header"]["msg_id"])

    def reply_to(self, request: str) -> Message:
        while True:
            message = self.client.get_shell_msg(timeout=PATIENCE)
            if message["parent_header"]["msg_id"] == request:
                return dict(message["content"])

    def published_until(self, is_last: Callable[[Message], bool]) -> list[Message]:
        messages = [self.client.get_iopub_msg(timeout=PATIENCE)]
        while not is_last(messages[-1]):
            messages.append(self.client.get_iopub_msg(timeout=PATIENCE))
        return messages

    def published_for(self, request: str, until: str = "idle") -> list[Message]:
        """What a request caused on IOPub, up to a state or a type of message."""

        def is_ours(message: Message) -> bool:
            return bool(message["parent_header"].get("msg_id") == request)

        messages = self.published_until(
            lambda message: (
                is_ours(message) and until in (message["msg_type"], message["content"].get("execution_state"))
            )
        )
        return list(filter(is_ours, messages))

    def finish(self, request: str) -> Run:
        return Run(self.reply_to(request), self.published_for(request))

    def run(self, code: str, **options: Any) -> Run:
        return self.finish(self.client.execute(code, **options))

    def begin(self, code: str, **options: Any) -> str:
        """Returns once the kernel has started on the cell."""
        request = str(self.client.execute(code, **options))
        self.published_for(request, until="execute_input")
        return request

    def show(self, code: str, kind: str) -> Message:
        """Runs a cell, and gives the id and revision of its last output."""
        data = self.run(code).contents("execute_result")[0]["data"][f"application/vnd.lahar.{kind}.v1+json"]
        return {"output": data["output"], "revision": data["revision"]}

    def tell(self, kind: str, *messages: Message) -> str:
        """Speaks as the extension does, in a `comm_open` or a `comm_msg`."""
        return self.send(kind, {"comm_id": "page", "target_name": TARGET, "data": {"messages": messages}})

    def heard_until_reply(self, question: int) -> list[Message]:
        """What the session tells the extension. Each message is given the `buffers` that came with it."""
        heard: list[Message] = []
        while not any(message.get("id") == question for message in heard):
            packet = self.published_until(lambda message: message["msg_type"] == "comm_msg")[-1]
            heard += [{**one, "buffers": packet["buffers"]} for one in packet["content"]["data"]["messages"]]
        return heard


@contextmanager
def running_kernel(folder: Path, **environment: str) -> Iterator[Kernel]:
    manager = KernelManager(kernel_name="lahar", connection_file=str(folder / "connection.json"))
    manager.start_kernel(cwd=str(folder), env={**os.environ, **environment})
    kernel = Kernel(manager)
    try:
        kernel.client.wait_for_ready(timeout=PATIENCE)
        yield kernel
    finally:
        kernel.client.stop_channels()
        manager.shutdown_kernel(now=True)


def wait_for(condition: Callable[[], bool]) -> None:
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def has_ended(process: psutil.Process) -> bool:
    try:
        return bool(process.status() == psutil.STATUS_ZOMBIE)
    except psutil.NoSuchProcess:
        return True
