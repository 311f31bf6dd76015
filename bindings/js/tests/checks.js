// What is checked both under Node and in a browser. Each check is given the server's address.

import * as whole from "intpress";
import * as decoder from "intpress/decode";
import * as zarr from "zarrita";

const { compress, decompress, decompressBytes, info } = whole;

function equal(actual, expected, what = "") {
  const [got, wanted] = [actual, expected].map((value) =>
    ArrayBuffer.isView(value) ? `${value.constructor.name} ${value}` : JSON.stringify(value),
  );
  if (got !== wanted) throw new Error(`${what}: ${got?.slice(0, 99)}, not ${wanted.slice(0, 99)}`);
}

async function fails(work, pattern) {
  const error = await Promise.resolve()
    .then(work)
    .then(
      () => "no error",
      (error) => error.cause ?? error,
    );
  if (!pattern.test(`${error}`)) throw new Error(`${work}: ${error}, not ${pattern}`);
}

const bytesAt = async (url) => new Uint8Array(await (await fetch(url)).arrayBuffer());
const jsonAt = async (url) => (await fetch(url)).json();

/** The length and the CRC-32, as `expected.tsv` has them. */
function digest(bytes) {
  let crc = -1;
  for (const byte of bytes) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (0xedb88320 & -(crc & 1));
  }
  return `${bytes.length} ${(~crc >>> 0).toString(16).padStart(8, "0")}`;
}

/** The values in decimal, one a line, with floats as their bits. */
function lines(values) {
  const Bits = { Float32Array: Uint32Array, Float64Array: BigUint64Array }[values.constructor.name];
  const numbers = Bits ? new Bits(values.buffer) : values;
  return new TextEncoder().encode(Array.from(numbers, (number) => `${number}\n`).join(""));
}

async function checkGolden(build, packed, [name, size, crc, valueSize, valueCrc, type]) {
  equal(digest(build.decompressBytes(packed)), `${size} ${crc}`, name);
  if (type === "table") return fails(() => build.decompress(packed), /is not an integer/);
  if (type === "mixed" || type === "f16") return;
  try {
    equal(digest(lines(build.decompress(packed, { type }))), `${valueSize} ${valueCrc}`, name);
  } catch (error) {
    if (!/of the text is a gap/.test(error)) throw new Error(`${name}: ${error}`);
  }
}

/** The values of one of zarrita's results, in C order. */
function flatten({ data, shape, stride }) {
  const offsets = shape.reduce(
    (starts, length, axis) =>
      starts.flatMap((start) => Array.from({ length }, (_, index) => start + index * stride[axis])),
    [0],
  );
  return offsets.map((offset) => Number(data.get ? data.get(offset) : data[offset]));
}

const walk = (Class, length) => {
  const make = Class.name.startsWith("Big") ? BigInt : Number;
  return Class.from({ length }, (_, index) => make(3 * index + ((index * index) % 13) - 9));
};

export const checks = {
  async "both builds decode the golden files"(server) {
    let count = 0;
    for (const folder of await jsonAt(`${server}/golden/`)) {
      const table = await (await fetch(`${server}/golden/${folder}/expected.tsv`)).text();
      for (const row of table.trim().split("\n").slice(1)) {
        const cells = row.split("\t");
        const packed = await bytesAt(`${server}/golden/${folder}/${cells[0]}`);
        for (const build of [whole, decoder]) await checkGolden(build, packed, cells);
        count++;
      }
    }
    equal(count > 250, true, `${count} files`);
  },

  "every typed array comes back"() {
    const classes = [Uint8Array, Uint16Array, Uint32Array, BigUint64Array, Float32Array];
    classes.push(Int8Array, Int16Array, Int32Array, BigInt64Array, Float64Array);
    for (const Class of [...classes, globalThis.Float16Array].filter(Boolean)) {
      for (const values of [new Class(), walk(Class, 3001).subarray(1)]) {
        equal(decompress(compress(values, { chunkLen: 1024, verify: true })), values);
      }
    }
    equal(decompress(compress(Uint8ClampedArray.of(300)).buffer), Uint8Array.of(255));
  },

  "several chunks shrink, and a result outlives the next call"() {
    const values = walk(Uint32Array, 600_000);
    const packed = compress(values, { shape: [600, 1000] });
    const back = decoder.decompress(packed);
    equal(info(packed), { type: "u32", count: 600_000, shape: [600, 1000], order: "C" });
    equal(decoder.decompress(compress(Uint32Array.of(7))), Uint32Array.of(7));
    equal(packed.length < values.length, true);
    equal(back, values);
  },

  async "it writes the bytes that Python does"(server) {
    for (const [dtype, Class] of Object.entries({ u2: Uint16Array, f8: Float64Array })) {
      const values = Class.from(await jsonAt(`${server}/samples/${dtype}.json`));
      for (const level of ["fastest", "default", "best"]) {
        const expected = await bytesAt(`${server}/samples/${dtype}-${level}.ipz`);
        equal(compress(values, { level, shape: [5, 30, 41] }), expected, level);
      }
    }
  },

  async "every 16-bit float has its value"(server) {
    const [halves, widened] = ["halves", "widened"].map((name) => `${server}/samples/${name}.ipz`);
    const [actual, expected] = [await bytesAt(halves), await bytesAt(widened)].map((packed) =>
      decompress(packed),
    );
    equal(
      expected.findIndex((value, index) => !Object.is(value, actual[index])),
      -1,
    );
  },

  async "damaged data throws, and the module works afterwards"() {
    const values = walk(Int16Array, 3000);
    const packed = compress(values, { chunkLen: 1024 });
    for (const build of [whole, decoder]) {
      for (let at = 0; at < packed.length; at++) {
        for (const bad of [packed.subarray(0, at), packed.with(at, packed[at] ^ 16)]) {
          await fails(() => build.decompress(bad), /^IntpressError/);
          await fails(() => build.decompressBytes(bad), /^IntpressError/);
        }
      }
      equal(build.decompress(packed), values);
    }
  },

  async "a limit, a type or an option that cannot be obeyed is refused"() {
    const values = new Uint32Array(1000);
    const packed = compress(values);
    equal(decompress(packed, { limit: 4000, type: "u32" }), values);
    await fails(() => decompress(packed, { limit: 3999 }), /IntpressError.*limit of 3999/);
    await fails(() => decompressBytes(packed, { limit: 3999 }), /IntpressError.*limit of 3999/);
    await fails(() => decompress(packed, { limit: -1 }), /RangeError: limit/);
    await fails(() => decompress(packed, { type: "i32" }), /IntpressError.*u32/);
    await fails(() => decompress(packed, { type: "u32be" }), /RangeError: u32be/);
    await fails(() => decompress("text"), /TypeError.*String/);
    await fails(() => compress([1, 2]), /TypeError.*typed array/);
    await fails(() => compress(values, 9), /TypeError.*options/);
    await fails(() => compress(values, { levle: "best" }), /TypeError: levle/);
    await fails(() => compress(values, { level: "worst" }), /RangeError: level/);
    await fails(() => compress(values, { shape: [3, 3] }), /RangeError.*shape/);
    await fails(() => compress(values, { chunkLen: 5 }), /RangeError/);
  },

  async "zarrita reads the arrays that Python wrote"(server) {
    for (const build of [whole, decoder]) {
      build.registerCodec(zarr.registry);
      for (const name of await jsonAt(`${server}/samples/arrays.json`)) {
        const store = new zarr.FetchStore(`${server}/samples/${name}`);
        const values = await zarr.get(await zarr.open(store, { kind: "array" }));
        equal(flatten(values), await jsonAt(`${server}/samples/${name}.json`), name);
      }
    }
  },

  async "zarrita is refused a chunk of another type or shape"() {
    decoder.registerCodec(zarr.registry);
    const [store, shape, codecs] = [new Map(), [2, 3], [{ name: "intpress" }]];
    const array = await zarr.create(store, { shape, chunkShape: shape, dtype: "uint16", codecs });
    await fails(() => zarr.set(array, null, 1), /cannot write/);
    for (const [values, shape, pattern] of [
      [new Int16Array(6), [2, 3], /i16, not u16/],
      [new Uint16Array(6), [3, 2], /shape \[3,2\]/],
      [new Uint16Array(7), [7], /shape \[7\]/],
    ]) {
      store.set("/c/0/0", compress(values, { shape }));
      await fails(() => zarr.get(array), pattern);
    }
  },
};
