# A script written against the command of release 1.0. It runs in an empty folder.
set -euo pipefail
trap 'echo "command.sh: line $LINENO failed" >&2' ERR

# Passes if the JSON on standard input, `it`, has these fields (name:type) and meets a condition.
json() {
  python3 -c '
import json, sys
it = json.load(sys.stdin)
for name, kind in (field.split(":") for field in sys.argv[1].split()):
    assert type(it[name]).__name__ == kind, (name, it)
assert eval(sys.argv[2]), it' "$1" "${2:-True}"
}

exits() {
  local status=0
  "${@:2}" >/dev/null 2>&1 || status=$?
  [[ $status == "$1" ]]
}

# Compresses a file with some flags, and checks that it comes back.
round_trip() { intpress compress -q -c "$@" | intpress decompress | cmp - "$1"; }

seq 0 99 >values
printf 'a title\nx;y\n1;2\n3;\n5;6\n' >table

# Files and pipes.
intpress compress values
intpress test values.ipz
intpress test --no-mmap - <values.ipz
exits 1 intpress compress values
exits 1 intpress test values
exits 2 intpress compress --no-such-flag
intpress compress -f -k -v -T 2 values 2>/dev/null
intpress compress --force --keep --verbose --threads 1 --no-mmap values 2>/dev/null
intpress decompress values.ipz -o copy
intpress compress --quiet --rm copy --output other.ipz
intpress decompress --rm other.ipz
[[ ! -e copy && ! -e other.ipz ]]
cmp other values
intpress decompress --stdout --no-mmap values.ipz values.ipz | cmp - <(cat values values)
cat values | intpress compress --flush-after 200ms - | intpress decompress - | cmp - values
cat values | intpress compress --flush-after 1.5s -o log.ipz
intpress decompress -c log.ipz | cmp - values

# Values.
intpress decompress --to text --range 10..13 values.ipz | cmp - <(seq 10 12)
intpress decompress --range 98.. values.ipz | cmp - <(seq 98 99)
intpress decompress --to raw --type u16be --range ..2 values.ipz | cmp - <(printf '\0\0\0\1')
intpress decompress --to npy values.ipz -o array.npy
intpress compress -c table | intpress decompress --to text --skip-gaps | cmp - <(printf '%s\n' 1 2 3 5 6)
intpress compress -c --column X --delimiter ';' --header-lines 2 table | intpress decompress | cmp - <(seq 1 2 5)

# Coding.
for type in {u,i}{8,16,32,64} {u,i}{16,32,64}be; do round_trip values --format raw --type "$type"; done
round_trip values --format text --type u8 --fast
round_trip array.npy --format npy --best --row-length 10
intpress design --dist poisson:4 -o saved.code >/dev/null
for code in auto designed named unary golomb{,:3} rice{,:2} exp-golomb{,:1} gamma delta omega levenshtein code{,:-1} \
  yokoo @saved.code; do round_trip array.npy --code "$code"; done
for penalty in linear exp:1.1 minimax redundancy:1 max-avg:0.5 exp-avg:0.5,1; do
  round_trip array.npy --penalty "$penalty"
done
for transform in auto none delta delta:3 delta2 offset divisor runs dictionary pairs matches classes predict predict:4 \
  channels:2 stored delta+runs; do round_trip array.npy --transform "$transform"; done
head -c 100 /dev/zero >zeros.u8
round_trip zeros.u8 --transform constant

# Reports.
intpress inspect values.ipz >/dev/null
intpress inspect --json values.ipz | json '' '(it["format"], it["type"], it["shape"]) == ("text", "text", None)'
intpress compress -c --code gamma --transform delta array.npy | intpress inspect --json |
  json 'bytes:int' '[it[key] for key in ["format", "type", "shape", "values", "frames"]] == ["npy", "i64", [100], 100, 1] \
    and [(c["values"], c["transform"], c["codes"], c["offset"] > 0, c["bytes"] > 0) for c in it["chunks"]] \
    == [(100, "delta", ["gamma"], True, True)]'

limits='source:str entropy:float shannon_entropy:float bound:float'
intpress analyze --json --subtract-minimum --type u8 --format text --no-mmap values |
  json "$limits optimal:float" 'it["codes"][0].keys() >= {"code", "penalty"}'
intpress analyze --json --dist zeta:3 | json "$limits codes:list golin_1:float golin_2:float"
intpress analyze -q --column 1 --delimiter ';' --header-lines 2 table --penalty exp:2 --plot plot.svg -f >/dev/null
grep -q '<svg' plot.svg
for dist in geometric:0.9 poisson:4 yule-simon:2 gauss-kuzmin; do intpress analyze --dist "$dist" >/dev/null; done

design() { intpress design --json "${@:2}" | json "source:str code:str method:str penalty:float lengths:list codewords:list $1"; }
intpress design --json --weights 4,2,1,1 | json "$limits" 'it["lengths"] == [1, 2, 3, 3] and it["penalty"] == 1.75'
design symbols:list values --type u8 --format text --no-mmap --max-length 8
design symbols:list table --column x --delimiter ';' --header-lines 2 --output saved.code --force
design 'success:float windows:float messages:float windows_restarting:float success_bounds:list
  one_bit_threshold:float one_bit_bound:float renyi_order:float renyi_entropy:float' --dist benford --penalty exp:0.9
design base:float --dist benford --drain-rate 3.1
design costs:list --weights 8,1,9 --answer-costs 1,2
design 'real_lengths:list real_penalty:float' --weights 8,1,9 --real --penalty max-avg:0.5
design '' --weights 8,1,9 --weights 1,2,3 --worst-redundancy
design '' --weights @values --alphabetic
design '' --weights 8,1,9 --radix 3 --ties bottom --block 2
design '' --weights 8,1,9 --near-optimal shannon
design '' --weights 8,1,9 --search-tree
design '' --weights 8,4,2 --tail-ratio 0.3
design '' --dist zeta:2 --symbols 5
design '' --dist zeta:2 --golin 1
design '' --dist zeta:2 --smooth gamma

# Plain streams.
bits() { intpress bits encode "${@:2}" <<<"$1" | intpress bits decode "${@:2}" | cmp - <(echo "$1"); }
[[ $(intpress bits encode --code golomb:3 --ascii -c <<<7) == 11010 ]]
bits 7 --code omega-classic
bits 7 --code levenshtein-classic --ascii --stdout
bits -7 --code gamma --signed --unary zeros
bits -22/7 --code code:-1 --rationals
intpress bits encode --code gamma --bare values -o stream
intpress bits decode --code gamma --bare --count 100 stream --output other --force
cmp other values

for shell in bash zsh fish elvish powershell; do [[ $(intpress completions "$shell") == *decompress* ]]; done
[[ $(intpress man) == *.TH* && $(intpress --help) == *compress* && $(intpress --version) == 'intpress '* ]]
INTPRESS_KERNEL=portable intpress test values.ipz
