# A script written against the command of release 1.2. It runs in an empty folder.
set -euo pipefail
trap 'echo "command.sh: line $LINENO failed" >&2' ERR

mkdir -p data/inner
echo code,price >table
for n in {100..599}; do echo "0$n,$((n * n % 89)).$((10 + n * n % 83))"; done >>table
cp table data/a
cp table data/inner/b

# The flags of zstd.
intpress -r -k -9 data
intpress -t data/a.ipz data/inner/b.ipz
[[ $(intpress -l -r data) == *data/a.ipz*data/inner/b.ipz* ]]
[[ $(intpress inspect data/a.ipz data/inner/b.ipz) == *data/a.ipz*data/inner/b.ipz* ]]
rm data/a data/inner/b
intpress -d -r data
cmp data/inner/b table
for level in {1..9}; do intpress "-$level" -c table | intpress -d -c | cmp - table; done

intpress compress --verify --format-version 2 table
intpress compress --best --no-verify -c table | intpress -t
intpress decompress --column code --type str table.ipz | cmp - <(tail -n +2 table | cut -d, -f1)

{ printf HEAD; for n in {1000..1999}; do printf '%sab' "$n"; done; } >records
intpress compress --skip 4 --record count:u32be,name:bytes2 records
intpress -d -c records.ipz | cmp - records
[[ $(intpress inspect --json records.ipz) == *'"regions"'*'"count"'* ]]

intpress design --weights 5,3,2 --open-ended -o open.code >/dev/null
echo 1000000 | intpress compress --code @open.code --transform none | intpress -d | grep -qx 1000000
