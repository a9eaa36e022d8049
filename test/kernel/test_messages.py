import re
from array import array
from typing import Any

import pytest
import zmq
from jupyter_client.session import Session
from kernel_client import ENDLESS_LOOP, PATIENCE, TARGET, Kernel, Message
from zmq.utils.monitor import recv_monitor_message


def test_a_cell_is_announced_answered_and_counted(kernel: Kernel) -> None:
    kernel.run("let a = 20")
    run = kernel.run("a + 1\na + 2")
    kinds = ["status", "execute_input", "display_data", "execute_result", "status"]
    assert [message["msg_type"] for message in run.messages] == kinds
    assert (run.text, run.reply["execution_count"]) == ("22", 2)


def test_a_silent_cell_defines_names_but_shows_and_counts_nothing(kernel: Kernel) -> None:
    run = kernel.run("let a = 3\na", silent=True)
    assert [message["msg_type"] for message in run.messages] == ["status", "status"]
    assert kernel.run("a", store_history=False).reply["execution_count"] == 0
    assert kernel.run("a").text == "3"


def test_user_expressions_succeed_and_fail_one_by_one(kernel: Kernel) -> None:
    results = kernel.run("let a = 3", user_expressions={"good": "a * 2", "bad": "a +"}).reply[
        "user_expressions"
    ]
    assert results["good"]["data"]["text/plain"] == "6"
    assert (results["bad"]["status"], results["bad"]["ename"]) == ("error", "Syntax error")


@pytest.mark.parametrize(("stop", "later"), [(True, "aborted"), (False, "ok")])
def test_an_error_stops_the_waiting_cells_if_asked(kernel: Kernel, stop: bool, later: str) -> None:
    # A slow cell ahead makes sure that the others are all waiting.
    kernel.begin(ENDLESS_LOOP, stop_on_error=False)
    requests = [kernel.client.execute(code, stop_on_error=stop) for code in ("nothing", "1")]
    kernel.reply_to(kernel.client.kernel_info())
    kernel.manager.interrupt_kernel()
    assert [kernel.reply_to(request)["status"] for request in requests] == ["error", later]
    assert kernel.run("2").text == "2"


def test_an_error_shows_the_line_a_caret_and_a_near_name(kernel: Kernel) -> None:
    kernel.run("let depth = 2")
    run = kernel.run("1 + depht")
    text = re.sub(r"\x1b\[[0-9;]*m", "", "\n".join(run.contents("error")[0]["traceback"]))
    assert " 1 | 1 + depht\n   |     ^^^^^\n" in text
    assert "Did you mean 'depth'?" in text
    assert kernel.run("depth").text == "2"


def test_completion_counts_code_points(kernel: Kernel) -> None:
    kernel.run("let rainfall = 2")
    code = "['🌊🌊', str(rainf)]"
    start = code.index("rainf")
    reply = kernel.reply_to(kernel.client.complete(code, start + 5))
    assert (reply["matches"], reply["cursor_start"], reply["cursor_end"]) == (["rainfall"], start, start + 5)


def test_the_heartbeat_echoes(kernel: Kernel) -> None:
    with zmq.Context[zmq.Socket[bytes]].instance().socket(zmq.REQ) as socket:
        socket.rcvtimeo = PATIENCE * 1000
        socket.connect(f"tcp://{kernel.manager.ip}:{kernel.manager.hb_port}")
        socket.send(b"ping")
        assert socket.recv() == b"ping"


def test_a_wrongly_signed_message_is_dropped(kernel: Kernel) -> None:
    kernel.run("let a = 1")
    Session(key=b"another key").send(
        kernel.client.shell_channel.socket, "execute_request", {"code": "let a = 2"}
    )
    run = kernel.run("a")
    assert (run.text, run.reply["execution_count"]) == ("1", 2)


def test_malformed_messages_do_no_harm(kernel: Kernel) -> None:
    kernel.run("let a = 1")
    socket: Any = kernel.client.shell_channel.socket
    not_json = [b"{", b"{}", b"{}", b"{}"]
    for frames in (
        [b""],
        [b"<IDS|MSG>", b"x"],
        [b"<IDS|MSG>", kernel.client.session.sign(not_json), *not_json],
    ):
        socket.send_multipart(frames)
    assert "'code'" in kernel.reply_to(kernel.send("execute_request", {"code": 7}))["evalue"]
    assert "'dance_request'" in kernel.reply_to(kernel.send("dance_request", {}))["evalue"]
    kernel.send("comm_open", {"comm_id": "c", "target_name": TARGET})
    bad_messages: list[Any] = [None, 3, {"type": "move"}, {"type": "order", "cells": 3}, {"$": ["f64", 9]}]
    bad_data: list[Any] = [None, 3, [], {"messages": 3}]
    for data in bad_data + [{"messages": [message]} for message in bad_messages]:
        kernel.published_for(kernel.send("comm_msg", {"comm_id": "c", "data": data}))
    kernel.published_for(kernel.send("comm_msg", {"comm_id": ["c"]}))
    assert kernel.run("a").text == "1"


def test_comms_open_list_and_close(kernel: Kernel) -> None:
    def listed() -> Message:
        return dict(kernel.reply_to(kernel.client.comm_info())["comms"])

    refusal = kernel.published_for(
        kernel.send("comm_open", {"comm_id": "w", "target_name": "jupyter.widget"})
    )
    assert [message["msg_type"] for message in refusal] == ["status", "comm_close", "status"]
    kernel.send("comm_open", {"comm_id": "c", "target_name": TARGET, "data": {}})
    assert listed() == {"c": {"target_name": TARGET}}
    kernel.send("comm_close", {"comm_id": "c"})
    assert listed() == {}


def test_a_comm_message_can_put_off_the_busy_state(kernel: Kernel) -> None:
    def states(metadata: Message) -> list[str]:
        request = kernel.send("comm_msg", {"comm_id": "none", "data": {}}, metadata=metadata)
        later = kernel.send("execute_request", {"code": "1"})
        published = kernel.published_until(
            lambda one: one["parent_header"].get("msg_id") == later and one["msg_type"] == "execute_result"
        )
        ours = [one for one in published if one["parent_header"].get("msg_id") == request]
        return [one["content"]["execution_state"] for one in ours if one["msg_type"] == "status"]

    assert states({}) == ["busy", "idle"]
    assert states({"busyAfterMs": 3_600_000}) == []


def test_a_move_sends_the_new_picture_in_binary_buffers(kernel: Kernel) -> None:
    slider = kernel.show("let height = slider(0, 10, value: 1, step: 0.5)", "control")
    plot = kernel.show("plot(x -> if(x > 0, height, sin(20 * x)))", "plot")
    kernel.tell("comm_open", {"type": "hello", "tab": "t"}, {"type": "attach", **plot})
    for question, value in enumerate([2, 3, 7.5]):
        move = {"type": "move", "id": question, "output": slider["output"], "value": value, "commit": False}
        kernel.tell("comm_msg", move)
    heard = kernel.heard_until_reply(2)
    frame = [one for one in heard if one["type"] == "frame" and one["output"] == plot["output"]][-1]
    assert any(7.5 in array("d", bytes(buffer)) for buffer in frame["buffers"])


def test_an_oversized_message_is_not_run(kernel: Kernel) -> None:
    kernel.run("let a = 1")
    content = {"code": "let a = 2 " + " " * 2**28}
    with kernel.client.context.socket(zmq.DEALER) as socket, socket.get_monitor_socket() as monitor:
        socket.linger = 0
        socket.connect(kernel.client._make_url("shell"))
        kernel.client.session.send(socket, "execute_request", content)
        while recv_monitor_message(monitor)["event"] != zmq.EVENT_DISCONNECTED:
            assert monitor.poll(PATIENCE * 1000)
        # An event for a monitor that has closed would block the thread that all the client's sockets share.
        socket.disable_monitor()
    assert kernel.run("a").text == "1"
