# What the manual's commands take for granted.
set -euo pipefail

make_files() {
  cp -r "$ROOT/samples" samples
  rm -f samples/*.ipz
  cp samples/delays.npy samples.npy
  intpress compress -c samples/pi.npy | intpress decompress --to text >terms.txt
  head -1000 terms.txt >sample.txt
  seq 200 | paste - - >edges.txt
  printf 'tailnum,year,seats\nN10156,2004,55\nN102UW,1998,182\n' >planes.csv
  mkdir -p .local/share/{bash-completion/completions,man/man1}

  # Eleven chunks of 262,144 bytes, with a byte of the tenth changed.
  head -c $((11 << 18)) /dev/zero | intpress compress --type u8 --transform stored -o run7.ipz
  printf x | dd of=run7.ipz bs=1 seek=2400000 conv=notrunc status=none
}

# A million of the sample's values, as text. The bytes serve as 16-bit numbers too.
sensor() { printf 'sample.txt\n%.0s' {1..1000} | xargs cat; }
