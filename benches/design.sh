#!/usr/bin/env bash
# Times `analyze` and `design` as whole commands. Usage: benches/design.sh [PATH-TO-INTPRESS]
set -euo pipefail

intpress=${1:-target/release/intpress}
scratch=$(mktemp -d)
trap 'rm -r "$scratch"' EXIT

weights() {
    awk -v count="$1" 'BEGIN { srand(1); while (count--) print 1 + int(rand() * 1e6) }'
}
weights 1000000 > "$scratch/million"
weights 1000 > "$scratch/thousand"

measure() {
    local TIMEFORMAT="%R s elapsed, %U s user, %S s system: $1"
    shift
    time "$intpress" "$@" > /dev/null
}
measure "a row of the power-law table" analyze --dist gauss-kuzmin
measure "a row with a Golomb search" analyze --dist yule-simon:1.5
for penalty in linear exp:1.1; do
    measure "Huffman, a million weights, $penalty" \
        design --weights "@$scratch/million" --penalty "$penalty" --json
done
for penalty in linear exp:0.6 minimax; do
    measure "alphabetic, 1,000 weights, $penalty" \
        design --weights "@$scratch/thousand" --penalty "$penalty" --alphabetic --json
done
