"""Jupyter's own tools, on the tour and on what `lahar notebook run` saves."""

import csv
import subprocess
import sys
from pathlib import Path

import nbformat
import papermill
import pytest
from kernel_client import PATIENCE
from test_tour import expected_losses


def run_module(folder: Path, *arguments: str) -> None:
    subprocess.run([sys.executable, "-m", *arguments], cwd=folder, check=True, timeout=4 * PATIENCE)


def saved_losses(notebooks: Path) -> dict[str, int]:
    with (notebooks / "output" / "loss-by-suburb.csv").open() as file:
        return {row["suburb"]: int(row["loss"]) for row in csv.DictReader(file)}


def test_nbconvert_reruns_a_notebook_saved_with_a_parameter(notebooks: Path) -> None:
    saving = ["--output", "first", "--save", "higher.ipynb"]
    run_module(notebooks, "lahar", "notebook", "run", "tour.ipynb", "-p", "rise=0.8", *saving)
    nbformat.validate(nbformat.read(notebooks / "higher.ipynb", as_version=4))
    run_module(notebooks, "nbconvert", "--execute", "--to", "html", "higher.ipynb")

    expected = expected_losses(notebooks / "data", rise=0.8)
    assert saved_losses(notebooks) == expected
    assert f"{expected['Harbourside']:,}" in (notebooks / "higher.html").read_text(encoding="utf-8")
    run_module(notebooks, "lahar", "verify", "output")


def test_papermill_sets_the_rise_of_the_tour(notebooks: Path) -> None:
    assert "rise" in papermill.inspect_notebook(notebooks / "tour.ipynb")
    run_module(notebooks, "papermill", "tour.ipynb", "milled.ipynb", "-p", "rise", "1.2")
    assert saved_losses(notebooks) == expected_losses(notebooks / "data", rise=1.2)


def test_papermill_passes_every_kind_of_value_and_reports_a_failure(tmp_path: Path) -> None:
    parameters = {
        "text": "it's C:\\new\n'é' # $x",
        "odd name": {"a b": [1, 2.5], "as": True},
        "nothing": None,
        "tiny": 1e-7,
        "least": float("-inf"),
    }
    shown = 'text\n"odd name"."a b"\n"odd name"."as"\nis_null(nothing)\ntiny * 1e7\nleast < -1e308'
    notebook = nbformat.v4.new_notebook(
        metadata={"kernelspec": {"name": "lahar", "display_name": "Lahar", "language": "lahar"}}
    )
    notebook.cells = [nbformat.v4.new_code_cell(source) for source in (shown, "1 + nope")]
    nbformat.write(notebook, tmp_path / "a.ipynb")
    with pytest.raises(papermill.PapermillExecutionError, match="'nope' is not defined"):
        papermill.execute_notebook(
            tmp_path / "a.ipynb", tmp_path / "b.ipynb", parameters, start_timeout=PATIENCE
        )

    cell = next(cell for cell in nbformat.read(tmp_path / "b.ipynb", 4).cells if cell.source == shown)
    texts = [output.data["text/plain"] for output in cell.outputs]
    assert texts == [parameters["text"], "[1.0, 2.5]", "true", "true", "1.0", "true"]
