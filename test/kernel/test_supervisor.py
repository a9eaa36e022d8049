"""However the command line's Node ends, the user gets a plain message and no unfinished file."""

import os
import pty
import signal
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

import nbformat
import psutil
import pytest
from kernel_client import HOARD, PATIENCE, has_ended, wait_for

LAHAR = [sys.executable, "-m", "lahar"]
SMALL_HEAP = {**os.environ, "NODE_OPTIONS": "--max-old-space-size=100"}
FIRST_OUTPUT = "input(value: range(0, 300000)) -> unnest(value) -> save('first')"
ENDLESS_OUTPUT = f"input(value: '{'a' * 60}!') -> select({{str_find(value, '^(a+)+$')}}) -> save('second')"


def assert_out_of_memory(folder: Path, *arguments: str) -> None:
    before = sorted(folder.rglob("*"))
    result = subprocess.run(
        [*LAHAR, *arguments], cwd=folder, env=SMALL_HEAP, capture_output=True, text=True, timeout=PATIENCE
    )
    assert (result.returncode, result.stdout) == (1, ""), result.stderr
    message, hint = result.stderr.splitlines()
    assert message.startswith("Limit reached: Out of memory")
    assert hint.startswith("Hint: ")
    assert sorted(folder.rglob("*")) == before


def test_a_heap_that_fills_in_one_call_leaves_no_output(tmp_path: Path) -> None:
    second = "input(value: 9000000) -> select({length(str(range(0, value)))}) -> save('second')"
    assert_out_of_memory(tmp_path, "pipeline", "eval", f"{FIRST_OUTPUT}\n{second}", "-o", "new/folder")


def test_a_heap_that_fills_in_a_notebook(tmp_path: Path) -> None:
    nbformat.write(nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(HOARD)]), tmp_path / "a.ipynb")
    assert_out_of_memory(tmp_path, "notebook", "run", "a.ipynb", "--save", "b.ipynb")


def has_written_rows(folder: Path) -> bool:
    try:
        return any(file.stat().st_size > 1000 for file in folder.rglob("first.csv"))
    except FileNotFoundError:
        # A run tries its outputs before the work, and removes them again.
        return False


@pytest.fixture
def writing(tmp_path: Path) -> Iterator[psutil.Popen]:
    """A run that has written part of its outputs, and is stuck in one call."""
    command = [*LAHAR, "pipeline", "eval", f"{FIRST_OUTPUT}\n{ENDLESS_OUTPUT}", "-o", "out"]
    with psutil.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE, text=True) as run:
        try:
            wait_for(lambda: has_written_rows(tmp_path))
            yield run
        finally:
            if run.poll() is None:
                run.kill()


def test_a_killed_node_is_an_error_and_leaves_no_output(writing: psutil.Popen, tmp_path: Path) -> None:
    writing.children()[0].kill()
    assert "was killed" in writing.communicate(timeout=PATIENCE)[1]
    assert (writing.returncode, list(tmp_path.iterdir())) == (1, [])


def test_a_signal_reaches_node_and_ends_the_command(writing: psutil.Popen, tmp_path: Path) -> None:
    writing.send_signal(signal.SIGHUP)
    writing.communicate(timeout=PATIENCE)
    assert (writing.returncode, list(tmp_path.iterdir())) == (-signal.SIGHUP, [])


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux signals the loss of a pipe's other end.")
def test_node_does_not_outlive_a_killed_command(writing: psutil.Popen) -> None:
    [node] = writing.children()
    writing.kill()
    wait_for(lambda: has_ended(node))


def test_a_terminal_is_still_known_for_one() -> None:
    screen, terminal = pty.openpty()
    environment = {**os.environ, "TERM": "xterm", "NO_COLOR": ""}
    subprocess.run(
        [*LAHAR, "expression", "eval", "sqr(2)"], stderr=terminal, env=environment, timeout=PATIENCE
    )
    assert b"\x1b[" in os.read(screen, 1000)
    os.close(screen)
    os.close(terminal)
