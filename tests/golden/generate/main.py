#!/usr/bin/env python3
"""Write the golden files that are missing, each into the folder of its version of the format.

Needs NumPy. A file that exists is left alone: once a version is released, its files never change.
"""

import argparse
import subprocess
import sys
import time
import zlib
from collections.abc import Iterable
from pathlib import Path
from tempfile import TemporaryDirectory

import arrays
import binary
import floats
import tables
import texts
import version2
from case import Case, Frame

GOLDEN = Path(__file__).resolve().parents[1]
HEADING = "file\toriginal bytes\toriginal crc\tvalue bytes\tvalue crc\ttype"
LARGEST_ORIGINAL_KEPT = 400


def build() -> Path:
    """Build the command as the tests do, so that they can reuse it, and return where it is."""
    root = GOLDEN.parents[1]
    cargo = ["cargo", "test", "--no-run", "--test", "golden", "--target-dir", "target"]
    subprocess.run(cargo, cwd=root, check=True)
    return root / "target/debug/intpress"


def compress(command: Path, frame: Frame, version: int) -> bytes:
    """Feed the bursts through a pipe, each once the one before it has been flushed."""
    flush = ["--flush-after", "50ms"] if len(frame.bursts) > 1 else []
    with TemporaryDirectory() as folder:
        Path(folder, "code").write_text(frame.saved_code)
        packed = Path(folder, "packed")
        flags = [f"--format-version={version}", *flush, *frame.flags.split()]
        arguments = [str(command), "compress", "-q", *flags]
        with (
            packed.open("wb") as out,
            subprocess.Popen(arguments, cwd=folder, stdin=subprocess.PIPE, stdout=out) as process,
        ):
            assert process.stdin
            for burst in frame.bursts[:-1]:
                size = packed.stat().st_size
                process.stdin.write(burst)
                process.stdin.flush()
                while packed.stat().st_size == size and process.poll() is None:
                    time.sleep(0.2)
            process.communicate(frame.bursts[-1])
        if process.returncode:
            sys.exit(f"failed on {frame.bursts[0][:40]!r}: {' '.join(arguments)}")
        return packed.read_bytes()


def add(command: Path, case: Case, version: int, folder: Path) -> str:
    """Write a golden file, and return its row. What it expects comes from no decoder."""
    original = b"".join(burst for frame in case.frames for burst in frame.bursts)
    lines = "".join(f"{value}\n" for frame in case.frames for value in frame.values).encode()
    holder, *others = {frame.holder for frame in case.frames}
    packed = b"".join(compress(command, frame, version) for frame in case.frames)
    (folder / f"{case.name}.ipz").write_bytes(packed)
    if len(original) <= LARGEST_ORIGINAL_KEPT:
        (folder / case.name).write_bytes(original)
    digests = [f"{len(data)}\t{zlib.crc32(data):08x}" for data in (original, lines)]
    return "\t".join([f"{case.name}.ipz", *digests, "mixed" if others else holder])


def add_missing(command: Path, cases: Iterable[Case], version: int) -> None:
    """Add each case that has no file yet, keeping the table true after every one."""
    folder = GOLDEN / f"v{version}"
    folder.mkdir(exist_ok=True)
    table = folder / "expected.tsv"
    old = table.read_text().splitlines()[1:] if table.exists() else []
    rows = {row.split("\t")[0]: row for row in old}
    for case in cases:
        name = f"{case.name}.ipz"
        if not (folder / name).exists():
            rows[name] = add(command, case, version, folder)
            table.write_text("\n".join([HEADING, *sorted(rows.values()), ""]))
            print(f"wrote {folder.name}/{name}")


def main() -> None:
    """Run the script."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--command", type=Path, help="use this intpress, instead of building one")
    parser.add_argument(
        "--replace", action="store_true", help="write version 3 afresh, until it is released"
    )
    options = parser.parse_args()
    command = options.command.resolve() if options.command else build()

    if options.replace:
        for path in GOLDEN.glob("v3/*"):
            path.unlink()
    add_missing(command, [*arrays.cases(), *texts.cases()], 1)
    add_missing(command, [*version2.cases(), *floats.cases(), *tables.cases()], 2)
    add_missing(command, binary.cases(), 3)


if __name__ == "__main__":
    main()
