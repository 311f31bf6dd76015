"""The CPU seconds that a small program takes to build in release mode, with intpress and with pco.

Usage: python3 benches/compile_time.py [pco] [intpress] [intpress-default]

Each program compresses and decompresses an array, and is built from nothing, with its dependencies.
"""

import resource
import shutil
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


@dataclass
class Program:
    dependency: str
    round_trip: str


OURS = """
    let packed = intpress::compress(&values, &intpress::Options::default()).unwrap();
    assert_eq!(intpress::decompress::<u32>(&packed).unwrap(), values);"""
PCO = """
    let packed = pco::standalone::simple_compress(&values, &pco::ChunkConfig::default()).unwrap();
    assert_eq!(pco::standalone::simple_decompress::<u32>(&packed).unwrap(), values);"""
PROGRAMS = {
    "pco": Program('pco = "1.1"', PCO),
    "intpress": Program(f"intpress = {{ path = '{ROOT}', default-features = false }}", OURS),
    "intpress-default": Program(f"intpress = {{ path = '{ROOT}' }}", OURS),
}


def cpu_seconds_of_children() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def build_seconds(program: Program) -> float:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "Cargo.toml").write_text(
            '[package]\nname = "program"\nedition = "2024"\n'
            f"[workspace]\n[dependencies]\n{program.dependency}\n"
        )
        (folder / "src").mkdir()
        (folder / "src/main.rs").write_text(
            "fn main() {\n    let values: Vec<u32> = (0..100_000).collect();"
            f"{program.round_trip}\n}}\n"
        )
        # The versions that this repository is tested with.
        shutil.copy(ROOT / "Cargo.lock", folder)
        subprocess.run(["cargo", "fetch", "--quiet"], cwd=folder, check=True)
        before = cpu_seconds_of_children()
        build = ["cargo", "build", "--quiet", "--release", "--target-dir", "target"]
        subprocess.run(build, cwd=folder, check=True)
        seconds = cpu_seconds_of_children() - before
        subprocess.run([folder / "target/release/program"], check=True)
        return seconds


def main() -> None:
    wanted = sys.argv[1:] or list(PROGRAMS)
    if not set(wanted) <= set(PROGRAMS):
        sys.exit(__doc__)
    pco = None
    for name in (name for name in PROGRAMS if name in wanted):
        seconds = build_seconds(PROGRAMS[name])
        ratio = f"  {seconds / pco:.2f} times pco's" if pco else ""
        print(f"{name:17} {seconds:6.1f} CPU seconds{ratio}", flush=True)
        if name == "pco":
            pco = seconds


if __name__ == "__main__":
    main()
