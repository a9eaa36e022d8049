"""Whatever stops a cell, the kernel and its definitions survive; and nothing survives the kernel."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import psutil
import pytest
from kernel_client import ENDLESS_LOOP, HOARD, PATIENCE, Kernel, has_ended, running_kernel, wait_for

# One call that never looks at the interrupt flag.
ENDLESS_CALL = f"str_find('{'a' * 60}!', '^(a+)+$')"
PYTHON_CELL = """%%python
import pathlib
def spin(x: int) -> int:
    pathlib.Path('spinning').touch()
    while True:
        pass
"""


def define(kernel: Kernel) -> None:
    kernel.run("let rise = slider(0, 2, value: 0.5)\nlet twice(x) = 2 * x")
    kernel.run("input('data/suburbs.gpkg') as suburbs")


def assert_defined(kernel: Kernel) -> None:
    assert kernel.run("twice(rise) + 40.5").text == "41.5"
    assert "Harbourside" in kernel.run("suburbs -> select({name})").text


def evaluator_of(kernel: Kernel) -> psutil.Process:
    return psutil.Process(kernel.process.pid).children()[0]


def wait_until_busy(kernel: Kernel) -> None:
    evaluator = evaluator_of(kernel)
    before = evaluator.cpu_times().user
    wait_for(lambda: evaluator.cpu_times().user > before + 0.5)


@pytest.mark.parametrize(
    ("code", "by_signal"), [(ENDLESS_LOOP, False), (ENDLESS_LOOP, True), (ENDLESS_CALL, False)]
)
def test_an_interrupt_stops_a_runaway_cell(kernel: Kernel, code: str, by_signal: bool) -> None:
    define(kernel)
    request = kernel.begin(f"let twice(x) = 0\n{code}")
    wait_until_busy(kernel)
    if by_signal:
        kernel.manager.signal_kernel(signal.SIGINT)
    else:
        kernel.manager.interrupt_kernel()
    assert kernel.finish(request).contents("error")[0]["traceback"][0] == "Interrupted."
    assert_defined(kernel)


def test_a_move_that_runs_away_is_answered(kernel: Kernel) -> None:
    slider = kernel.show("let on = slider(0, 1, value: 0, step: 1)", "control")
    value = kernel.show(f"if(on > 0, () -> {ENDLESS_CALL}, () -> false)", "value")
    kernel.tell("comm_open", {"type": "hello", "tab": "t"}, {"type": "attach", **value})
    kernel.tell(
        "comm_msg", {"type": "move", "id": 7, "output": slider["output"], "value": 1, "commit": False}
    )
    wait_until_busy(kernel)
    kernel.manager.interrupt_kernel()
    assert kernel.heard_until_reply(7)[-1]["error"] == "Interrupted."
    assert kernel.run("on + 0.5").text == "0.5"


def test_an_interrupt_with_nothing_running_does_nothing(kernel: Kernel) -> None:
    kernel.client.control_channel.send(kernel.client.session.msg("interrupt_request", {}))
    assert kernel.client.get_control_msg(timeout=PATIENCE)["content"] == {"status": "ok"}
    assert kernel.run("1 + 1").text == "2"


def test_the_kernel_answers_while_a_cell_runs(kernel: Kernel) -> None:
    request = kernel.begin(ENDLESS_CALL)
    info = kernel.client.kernel_info()
    assert kernel.reply_to(info)["implementation"] == "lahar"
    kernel.published_for(info)
    assert kernel.published_for(request, until="busy")


def test_running_out_of_memory_is_an_error_in_the_cell(notebooks: Path) -> None:
    with running_kernel(notebooks, NODE_OPTIONS="--max-old-space-size=150") as kernel:
        define(kernel)
        assert kernel.run(HOARD).reply["evalue"].startswith("Out of memory")
        assert_defined(kernel)


def test_a_killed_evaluation_is_an_error_and_saves_nothing_twice(kernel: Kernel, notebooks: Path) -> None:
    define(kernel)
    kernel.run("suburbs -> select({name}) -> save('names', format: 'csv')")
    (notebooks / "output" / "names.csv").unlink()
    request = kernel.begin(ENDLESS_LOOP)
    evaluator_of(kernel).kill()
    assert "was killed" in kernel.finish(request).reply["evalue"]
    assert_defined(kernel)
    assert not (notebooks / "output" / "names.csv").exists()


def test_a_restart_forgets_the_session(kernel: Kernel) -> None:
    kernel.run("let a = 1")
    first = kernel.process
    kernel.manager.restart_kernel()
    kernel.client.wait_for_ready(timeout=PATIENCE)
    reply = kernel.run("a").reply
    assert (reply["status"], reply["execution_count"], first.returncode) == ("error", 1, 0)


@pytest.mark.parametrize("ending", ["shutdown", "kill"])
def test_no_process_outlives_the_kernel(kernel: Kernel, notebooks: Path, ending: str) -> None:
    assert kernel.run(PYTHON_CELL).reply["status"] == "ok"
    kernel.begin("spin(1)")
    wait_for((notebooks / "spinning").exists)
    family = psutil.Process(kernel.process.pid).children(recursive=True)
    assert len(family) == 2
    if ending == "kill":
        kernel.process.kill()
    else:
        kernel.client.shutdown()
        assert kernel.client.get_control_msg(timeout=PATIENCE)["content"] == {
            "status": "ok",
            "restart": False,
        }
        assert kernel.process.wait(PATIENCE) == 0
    wait_for(lambda: all(map(has_ended, family)))


def test_the_kernel_ends_with_the_process_that_started_it(tmp_path: Path) -> None:
    script = """
import pathlib, sys
from kernel_client import running_kernel
with running_kernel(pathlib.Path(sys.argv[1])) as kernel:
    print(kernel.process.pid, flush=True)
    sys.stdin.read()
"""
    command = [sys.executable, "-c", script, str(tmp_path)]
    here = os.path.dirname(__file__)
    with subprocess.Popen(command, cwd=here, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as parent:
        assert parent.stdout
        orphan = psutil.Process(int(parent.stdout.readline()))
        parent.kill()
    wait_for(lambda: has_ended(orphan))


@pytest.mark.parametrize(("content", "cause"), [(None, "cannot be read"), ("[]", "has no shell_port")])
def test_a_bad_connection_file_is_named(tmp_path: Path, content: str | None, cause: str) -> None:
    file = tmp_path / "connection.json"
    if content:
        file.write_text(content)
    command = [sys.executable, "-m", "lahar.kernel", str(file)]
    result = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE)
    assert result.returncode == 1
    assert str(file) in result.stderr
    assert cause in result.stderr
