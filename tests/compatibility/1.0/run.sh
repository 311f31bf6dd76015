# Builds and runs the programs here, as release 1.0's docs said to.
#
# Usage: run.sh CHECKOUT BUILT, where `cargo build` in CHECKOUT has filled the folder BUILT, and
# `python3` has the package installed.
set -euo pipefail
here=$(realpath "$(dirname "$0")") checkout=$(realpath "$1") built=$(realpath "$2")
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# What `cargo run`, `cargo install --path .`, `pip install` and a dependent's manifest rely on.
cd "$checkout"
cargo metadata --no-deps --format-version 1 | python3 -c '
import json, os, sys
root = os.path.abspath("Cargo.toml")
[package] = (each for each in json.load(sys.stdin)["packages"] if each["manifest_path"] == root)
commands = [target["name"] for target in package["targets"] if "bin" in target["kind"]]
assert package["name"] == "intpress" and "cli" in package["features"]["default"]
assert commands == ["intpress"] or package["default_run"] == "intpress"
assert os.path.exists("bindings/python/pyproject.toml")'

cd "$scratch"
rustc --edition 2024 "$here/rust/main.rs" --extern intpress="$built/libintpress.rlib" -L "$built/deps" -o rust
./rust

strict=(-std=c99 -pedantic -Wall -Wextra -Werror "$here/c/program.c")
cc "${strict[@]}" -I"$checkout/include" "$built/libintpress.a" -lpthread -ldl -lm -o static
./static
cc "${strict[@]}" -I"$here/c" -L"$built" -lintpress -Wl,-rpath,"$built" -o shared
./shared

python3 -I "$here/program.py"

mkdir command && cd command
PATH=$built:$PATH bash "$here/command.sh"
