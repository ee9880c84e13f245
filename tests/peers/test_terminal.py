"""What the command shows on a terminal, and keeps off a pipe."""

import contextlib
import os
import pty
import subprocess

import pytest


@pytest.fixture
def run(tmp_path):
    (tmp_path / "long.tum").write_text("0 1 2 3 0 0 0 1\n" * (1 << 20))

    def start(stderr, *flags):
        line = "convert long.tum --from opencv:c2w --to unity:c2w -o out.tum".split()
        env = os.environ | {"TERM": "xterm"}
        return subprocess.Popen([os.environ["REAXIS"], *line, *flags], cwd=tmp_path, env=env, stderr=stderr)

    return start


def on_terminal(run, *flags):
    ours, theirs = pty.openpty()
    shown = b""
    with run(theirs, *flags) as child, open(ours, "rb", buffering=0) as terminal:
        os.close(theirs)
        # Linux reports the terminal's end as an error.
        with contextlib.suppress(OSError):
            while more := terminal.read(4096):
                shown += more
    assert child.returncode == 0
    return shown


def test_a_long_conversion_draws_a_bar(run):
    assert b"/16.00 MiB" in on_terminal(run)


def test_quiet_draws_nothing(run):
    assert on_terminal(run, "--quiet") == b""


def test_a_pipe_gets_only_notes(run):
    child = run(subprocess.PIPE)
    _, said = child.communicate()
    assert child.returncode == 0
    assert b"MiB" not in said and all(line.startswith(b"note: ") for line in said.splitlines())
