import os
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pytest


@pytest.fixture
def image() -> np.ndarray:
    """Noisy stripes, more of them than one intpress chunk holds, and the same on every run."""
    rng = np.random.default_rng(1)
    return (rng.integers(0, 20_000, 700) + rng.poisson(9, (900, 700))).astype(np.uint16)


@pytest.fixture
def command() -> Callable[..., bytes]:
    """Runs the intpress command on some input, and gives its output."""
    path = os.environ.get("INTPRESS_COMMAND", Path(__file__).parents[3] / "target/debug/intpress")

    def run(*arguments: str, given: bytes) -> bytes:
        return subprocess.check_output([path, *arguments], input=given, timeout=60)

    return run


@pytest.fixture
def fresh_python() -> Callable[..., str]:
    """Runs a program in a new interpreter, and gives what it prints."""

    def run(program: str, *arguments: str | Path, **environment: str) -> str:
        line = [sys.executable, "-I", "-Werror::RuntimeWarning", "-c", program, *arguments]
        return subprocess.check_output(line, env=os.environ | environment, text=True, timeout=120)

    return run
