import shutil
from collections.abc import Iterator
from pathlib import Path

import pytest
from kernel_client import ROOT, Kernel, running_kernel


@pytest.fixture
def notebooks(tmp_path: Path) -> Path:
    """A copy of notebooks/, with the synthetic town."""
    return shutil.copytree(
        ROOT / "notebooks", tmp_path / "notebooks", ignore=shutil.ignore_patterns("output")
    )


@pytest.fixture
def kernel(notebooks: Path) -> Iterator[Kernel]:
    with running_kernel(notebooks) as running:
        yield running
