/** The types of values, and the typed arrays that hold them. */

/** `Float16Array`, if the user's TypeScript knows of it. */
type Halves = typeof globalThis extends { Float16Array: { prototype: infer Own } } ? Own : never;

/** The array that each type decodes to. */
export interface Arrays {
  u8: Uint8Array<ArrayBuffer>;
  u16: Uint16Array<ArrayBuffer>;
  u32: Uint32Array<ArrayBuffer>;
  u64: BigUint64Array<ArrayBuffer>;
  i8: Int8Array<ArrayBuffer>;
  i16: Int16Array<ArrayBuffer>;
  i32: Int32Array<ArrayBuffer>;
  i64: BigInt64Array<ArrayBuffer>;
  /** Where there is no `Float16Array`, a `Float32Array` holds the same values. */
  f16: Halves | Float32Array<ArrayBuffer>;
  f32: Float32Array<ArrayBuffer>;
  f64: Float64Array<ArrayBuffer>;
  bool: Uint8Array<ArrayBuffer>;
  [time: `${"datetime64" | "timedelta64"}${string}`]: BigInt64Array<ArrayBuffer>;
}

/** A type's name, such as `u16`, `f32` or `datetime64[ns]`. */
export type NumberType = keyof Arrays;

/** What `compress` takes. */
export type TypedArray =
  | Uint8Array
  | Uint8ClampedArray
  | Uint16Array
  | Uint32Array
  | BigUint64Array
  | Int8Array
  | Int16Array
  | Int32Array
  | BigInt64Array
  | Halves
  | Float32Array
  | Float64Array;

/** Compressed data. */
export type Bytes = ArrayBufferLike | ArrayBufferView;

const CLASSES: Record<string, string> = {
  u8: "Uint8Array",
  u16: "Uint16Array",
  u32: "Uint32Array",
  u64: "BigUint64Array",
  i8: "Int8Array",
  i16: "Int16Array",
  i32: "Int32Array",
  i64: "BigInt64Array",
  f16: "Float16Array",
  f32: "Float32Array",
  f64: "Float64Array",
  bool: "Uint8Array",
};

/** Unlike `instanceof`, this knows the objects of other frames too. */
const classOf = (value: unknown): string => Object.prototype.toString.call(value).slice(8, -1);

export function typeOf(values: TypedArray): NumberType {
  const name = classOf(values).replace("Clamped", "");
  const type = Object.keys(CLASSES).find((type) => CLASSES[type] === name);
  if (!type) throw new TypeError(`the values must be a typed array, not ${name}`);
  return type as NumberType;
}

export function bytesOf(data: Bytes): Uint8Array {
  if (ArrayBuffer.isView(data))
    return new Uint8Array(data.buffer, data.byteOffset, data.byteLength);
  if (classOf(data).endsWith("ArrayBuffer")) return new Uint8Array(data);
  throw new TypeError(`the data must be a Uint8Array or an ArrayBuffer, not ${classOf(data)}`);
}

export function arrayOf(type: NumberType, buffer: ArrayBuffer): Arrays[NumberType] {
  const Class = Reflect.get(globalThis, CLASSES[type] ?? "BigInt64Array");
  return Class ? new Class(buffer) : Float32Array.from(new Uint16Array(buffer), halfOf);
}

export const isType = (type: unknown): boolean =>
  typeof type === "string" &&
  (Object.hasOwn(CLASSES, type) || /^(datetime|timedelta)64(\[\w+\])?$/.test(type));

/** The value of a 16-bit float. */
function halfOf(bits: number): number {
  const [sign, exponent, fraction] = [bits >> 15 ? -1 : 1, (bits >> 10) & 31, bits & 1023];
  if (exponent === 31) return fraction ? Number.NaN : sign * Infinity;
  return sign * (exponent ? (1024 + fraction) * 2 ** (exponent - 25) : fraction * 2 ** -24);
}

/** Refuses an option that would be ignored. */
export function checkOptions(options: object, names: string[]): void {
  if (classOf(options) !== "Object") throw new TypeError("the options must be an object");
  const other = Object.keys(options).find((name) => !names.includes(name));
  if (other !== undefined)
    throw new TypeError(`${other} is not an option: use ${names.join(", ")}`);
}
