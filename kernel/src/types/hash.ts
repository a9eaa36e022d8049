function finish(lane: number): string {
  lane = Math.imul(lane ^ (lane >>> 16), 0x85ebca6b);
  lane = Math.imul(lane ^ (lane >>> 13), 0xc2b2ae35);
  return ((lane ^ (lane >>> 16)) >>> 0).toString(36).padStart(7, '0');
}

/** A 96-bit digest that names a computation. It is not proof against someone looking for collisions. */
export function digest(text: string): string {
  let a = 0x9e3779b9;
  let b = 0x7f4a7c15;
  let c = text.length;
  for (let i = 0; i < text.length; i++) {
    const unit = text.charCodeAt(i);
    a = Math.imul(a ^ unit, 0xcc9e2d51);
    a = ((a << 15) | (a >>> 17)) + c;
    b = Math.imul(b ^ unit, 0x1b873593);
    b = ((b << 13) | (b >>> 19)) + a;
    c = Math.imul(c ^ unit, 0x27d4eb2f);
    c = ((c << 17) | (c >>> 15)) + b;
    a |= 0;
    b |= 0;
    c |= 0;
  }
  return finish(a ^ c) + finish(b ^ a) + finish(c);
}

let identities: WeakMap<object, string> | undefined;
let identityCount = 0;
/** An exported page holds keys from another process, where the same count meant something else. */
const PROCESS = Math.random().toString(36).slice(2);

/** Text that is equal for equal plain data. Bulk data and class instances count by identity. */
export function dataKey(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value);
  if (typeof value !== 'object' || value === null) return Object.is(value, -0) ? '-0' : String(value);
  if (Array.isArray(value)) return `[${value.map(dataKey).join()}]`;
  if (Object.getPrototypeOf(value) === Object.prototype) {
    const { key, op, rows } = value as { key?: unknown; op?: unknown; rows?: unknown };
    // Expressions and relations are graphs that share nodes, and already carry their digest.
    if (typeof key === 'string' && (op !== undefined || rows !== undefined)) return `<${key}>`;
    const members = Object.entries(value).map(
      ([name, member]) => `${JSON.stringify(name)}:${dataKey(member)}`,
    );
    return `{${members.join()}}`;
  }
  if (value instanceof Float64Array && value.length <= 4096) return `f[${value.join()}]`;
  identities ??= new WeakMap();
  if (!identities.has(value)) identities.set(value, `#${PROCESS} ${identityCount++}`);
  return identities.get(value) as string;
}
