// Digits before the point. A half stands for a type that holds only some numbers of the next length.
const INTEGERS = new Map([
  ["smallint", 4.5],
  ["integer", 9.5],
  ["bigint", 18.5],
]);
const FLOATS = new Map([
  ["real", 6],
  ["double precision", 15],
]);
const TEXTS = new Set(["text", "citext", "character varying", "character", "bpchar"]);
const PRINTED_LENGTHS = new Map([
  ["boolean", 5],
  ["smallint", 6],
  ["integer", 11],
  ["bigint", 20],
  ["uuid", 36],
  ["date", 10],
]);
const TIMES = new Map([
  ["date", ["day"]],
  ["time without time zone", ["clock"]],
  ["time with time zone", ["clock", "zone"]],
  ["timestamp without time zone", ["day", "clock"]],
  ["timestamp with time zone", ["day", "clock", "zone"]],
]);
const DEFAULT_TIME_PRECISION = 6;

interface Type {
  name: string;
  size?: number;
  scale: number;
  isArray: boolean;
}

/** Whether some value of the first type does not fit the second. Both are spelt as Postgres prints them. */
export function narrows(before: string, after: string): boolean {
  const [from, to] = [parse(before), parse(after)];
  if (TEXTS.has(to.name)) {
    const length = TEXTS.has(from.name) ? from.size : PRINTED_LENGTHS.get(from.name);
    return (to.size ?? Infinity) < (length ?? Infinity);
  }
  if (from.isArray && !to.isArray) return !to.name.startsWith("json");
  if (TEXTS.has(from.name)) return to.name !== "bytea";
  const [fromParts, toParts] = [TIMES.get(from.name), TIMES.get(to.name)];
  if (fromParts && toParts) {
    const precision = ({ name, size }: Type) => (name === "date" ? 0 : (size ?? DEFAULT_TIME_PRECISION));
    return fromParts.some((part) => !toParts.includes(part)) || precision(to) < precision(from);
  }
  const digits = digitsOf(from);
  if (digits) return narrowsNumber(from, digits, to);
  return from.name === to.name && (to.size ?? Infinity) < (from.size ?? Infinity);
}

function narrowsNumber(from: Type, [whole, fraction]: [number, number], to: Type): boolean {
  const significant = FLOATS.get(to.name);
  if (significant !== undefined) return significant < (FLOATS.get(from.name) ?? whole + fraction);
  const room = digitsOf(to);
  return room ? room[0] < whole || room[1] < fraction : to.name === "boolean";
}

function digitsOf({ name, size, scale }: Type): [number, number] | undefined {
  const whole = INTEGERS.get(name);
  if (whole !== undefined) return [whole, 0];
  if (name === "numeric" && size !== undefined) return [size - scale, scale];
  return name === "numeric" || FLOATS.has(name) ? [Infinity, Infinity] : undefined;
}

function parse(type: string): Type {
  const [modifier = "", size, scale = "0"] = /\((\d+)(?:,(-?\d+))?\)/.exec(type) ?? [];
  return {
    name: type.replace(modifier, "").replace(/(\[\])+$/, ""),
    size: size === undefined ? undefined : Number(size),
    scale: Number(scale),
    isArray: type.endsWith("[]"),
  };
}
