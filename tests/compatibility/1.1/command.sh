# A script written against the command of release 1.1. It runs in an empty folder.
set -euo pipefail
trap 'echo "command.sh: line $LINENO failed" >&2' ERR

# Passes if the JSON on standard input, `it`, meets a condition.
json() { python3 -c 'import json, sys; it = json.load(sys.stdin); assert eval(sys.argv[1]), it' "$1"; }

# Compresses a file with some flags, and checks that it comes back.
round_trip() { intpress compress -q -c "$@" | intpress decompress | cmp - "$1"; }

seq 1000 2999 | intpress compress | intpress decompress --to raw --type u32 >values
round_trip values --type u32 --fastest --shape 40,50 --chunk-len 1024
round_trip values --type u32 --format-version 1
for type in f16 f32 f64; do round_trip values --format raw --type $type; done
intpress compress -q --type u32 values
intpress inspect --json --penalty exp:2 values.ipz |
  json 'all({"penalty", "longest"} <= set(each) for each in [it, *it["chunks"]])'

# Tables.
echo day,place,price >table
for n in {1..500}; do echo "2024-01-$((10 + n / 25)),pier,$((n * n % 89)).$((10 + n * n % 83))"; done >>table
intpress compress -q table
intpress decompress -c table.ipz | cmp - table
intpress decompress --column price table.ipz | cmp - <(tail -n +2 table | cut -d, -f3)
[[ $(intpress decompress --column 1 --to raw table.ipz | wc -c) == 4000 ]]
intpress inspect --json table.ipz |
  json '[(each["name"], each["share"] > 0) for each in it["columns"]][2] == ("price", True)'
intpress inspect --json table.ipz | json 'it["columns"][2]["kind"] == "decimal"'
intpress compress --strict -c table >/dev/null 2>&1 && false

# As a filter.
intpress --best <table | intpress -d | cmp - table
tar -I intpress -cf both.ipz table values
tar -I intpress -xOf both.ipz values | cmp - values
