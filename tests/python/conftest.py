import subprocess
from pathlib import Path

import pytest

WIDOM = Path(__file__).parents[2] / "target/release/widom"


@pytest.fixture
def widom():
    """Runs the release build, and returns what it printed."""

    def run(*arguments):
        done = subprocess.run([WIDOM, *map(str, arguments)], capture_output=True, text=True, timeout=120)
        assert done.returncode == 0, done.stderr
        return done.stdout

    return run
