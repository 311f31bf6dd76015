# Builds and runs the programs here, which use what release 1.2 added.
#
# Usage: run.sh CHECKOUT BUILT, where `cargo build` in CHECKOUT has filled the folder BUILT, and
# `python3` has the package installed. `npm run build` has been run in bindings/js.
set -euo pipefail
here=$(realpath "$(dirname "$0")") checkout=$(realpath "$1") built=$(realpath "$2")
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

rustc --edition 2024 "$here/program.rs" --extern intpress="$built/libintpress.rlib" -L "$built/deps" -o rust
./rust

"$checkout/bindings/c/install" --from "$built" --prefix "$scratch/prefix" >/dev/null
read -ra flags < <(PKG_CONFIG_PATH=$scratch/prefix/lib/pkgconfig pkg-config --cflags --libs intpress)
cc -std=c99 -pedantic -Wall -Wextra -Werror "$here/program.c" "${flags[@]}" -Wl,-rpath,"$scratch/prefix/lib" -o c
./c

python3 -I "$here/program.py"

mkdir node_modules
ln -s "$checkout/bindings/js" node_modules/intpress
node --input-type=module <"$here/program.js"

PATH=$built:$PATH bash "$here/command.sh"
