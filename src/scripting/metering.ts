// QuickJS looks at the clock only between bytecodes, so one call of a built-in can run for minutes, and a service
// worker has no second thread to stop it from. This rewrites the interpreter's WebAssembly so that every loop and
// every bulk copy burns fuel, and calls the imported clock when it runs out. A clock that throws then stops anything.

export interface Metered {
  binary: Uint8Array<ArrayBuffer>;
  /** The import to call when the fuel is spent. */
  clock: { module: string; name: string };
}

/** The name under which the rewritten module exports its stack pointer. */
export const STACK_POINTER = 'stackPointer';

const SECTION = { type: 1, import: 2, global: 6, export: 7, code: 10 };
const [LOOP, IF, END, CALL, DROP, GET, SET, CONST, LESS, SUBTRACT, SHIFT, PREFIX] = [
  0x03, 0x04, 0x0b, 0x10, 0x1a, 0x23, 0x24, 0x41, 0x48, 0x6b, 0x76, 0xfc,
];
const [I32, F64, NO_RESULT] = [0x7f, 0x7c, 0x40];
const [MEMORY_COPY, MEMORY_FILL] = [10, 11];
/** 32,768 turns of a loop, well under a millisecond, as signed LEB128. */
const TANK = [0x80, 0x80, 0x02];
/** Emscripten makes the stack pointer the first global. The other two are added here. */
const [STACK, FUEL, LENGTH] = [0, 1, 2];

const numberBytes = (value: number): number[] =>
  value < 0x80 ? [value] : [(value & 0x7f) | 0x80, ...numberBytes(value >>> 7)];

class Reader {
  at = 0;

  constructor(readonly bytes: Uint8Array) {}

  get isDone(): boolean {
    return this.at >= this.bytes.length;
  }

  number(): number {
    let value = 0;
    for (let shift = 0; ; shift += 7) {
      const byte = this.bytes[this.at++] ?? 0;
      value |= (byte & 0x7f) << shift;
      if (byte < 0x80) return value;
    }
  }

  skipNumbers(count: number): void {
    for (let left = count; left > 0; left--) this.number();
  }

  /** Bytes with their length before them. */
  sized(): Uint8Array {
    const length = this.number();
    this.at += length;
    return this.bytes.subarray(this.at - length, this.at);
  }

  rest(): Uint8Array {
    return this.bytes.subarray(this.at);
  }
}

type Parts = ArrayLike<number>[];

const lengthOf = (parts: Parts) => parts.reduce((sum, part) => sum + part.length, 0);
const sized = (parts: Parts): Parts => [numberBytes(lengthOf(parts)), ...parts];
const unexpected = (what: string) => new Error(`This build of QuickJS cannot be metered: it has ${what}.`);

/** Moves past the operands of an instruction that has no prefix. */
function skipOperands(opcode: number, code: Reader): void {
  if (opcode === 0x0e) code.skipNumbers(code.number() + 1);
  else if (opcode === 0x11 || (opcode >= 0x28 && opcode <= 0x3e)) code.skipNumbers(2);
  else if (opcode === 0x43) code.at += 4;
  else if (opcode === 0x44) code.at += 8;
  else if (opcode >= 0x45 && opcode <= 0xc4) return;
  else if ((opcode >= 0x20 && opcode <= 0x26) || (opcode >= 0x3f && opcode <= 0x42)) code.number();
  else if ([0x02, LOOP, IF, 0x0c, 0x0d, CALL].includes(opcode)) code.number();
  else if (![0x00, 0x01, 0x05, END, 0x0f, DROP, 0x1b].includes(opcode)) throw unexpected(`the opcode ${opcode}`);
}

function meteredCode(section: Reader, clock: number): Parts {
  const refuel = [GET, FUEL, CONST, 0, LESS, IF, NO_RESULT, CONST, ...TANK, SET, FUEL, CALL, clock, DROP, END];
  const burn = (...amount: number[]) => [GET, FUEL, ...amount, SUBTRACT, SET, FUEL, ...refuel];
  const perTurn = burn(CONST, 1);
  // The length is the last operand of a bulk instruction; 32 bytes count as one turn.
  const perCopy = [SET, LENGTH, ...burn(GET, LENGTH, CONST, 5, SHIFT), GET, LENGTH];
  const count = section.number();
  const bodies = Array.from({ length: count }, () => {
    const code = new Reader(section.sized());
    const parts: Parts = [];
    let copied = 0;
    const insert = (at: number, instructions: number[]) => {
      parts.push(code.bytes.subarray(copied, at), instructions);
      copied = at;
    };
    code.skipNumbers(2 * code.number());
    while (!code.isDone) {
      const start = code.at++;
      const opcode = code.bytes[start] as number;
      if (opcode === PREFIX) {
        const kind = code.number();
        if (kind > MEMORY_FILL) throw unexpected(`the table instruction ${kind}`);
        code.skipNumbers(kind < 8 ? 0 : 2 - (kind % 2));
        if (kind >= MEMORY_COPY) insert(start, perCopy);
      } else skipOperands(opcode, code);
      if (opcode === LOOP) insert(code.at, perTurn);
    }
    return sized([...parts, code.bytes.subarray(copied)]);
  });
  return [numberBytes(count), ...bodies.flat()];
}

/** The indexes of the types `() => f64`. */
function clockTypes(section: Reader): number[] {
  return Array.from({ length: section.number() }, (_, index) => {
    section.at++;
    const [parameters, results] = [section.sized(), section.sized()];
    return parameters.length === 0 && results[0] === F64 ? [index] : [];
  }).flat();
}

/** Finds the clock, whose name is minified, by its type. Lets the memory start at any size. */
function rewriteImports(section: Reader, types: number[]) {
  const text = new TextDecoder();
  const clocks: (Metered['clock'] & { index: number })[] = [];
  let parts: Parts = [section.bytes];
  let index = 0;
  for (let left = section.number(); left > 0; left--) {
    const [module, name, kind] = [text.decode(section.sized()), text.decode(section.sized()), section.number()];
    if (kind === 0) {
      if (types.includes(section.number())) clocks.push({ module, name, index });
      index++;
    } else if (kind === 2 && section.number() === 1) {
      const before = section.bytes.subarray(0, section.at);
      section.number();
      parts = [before, [0], section.rest()];
      section.number();
    } else throw unexpected(`an import of the kind ${kind}`);
  }
  const [clock] = clocks;
  if (!clock || clocks.length > 1) throw unexpected(`${clocks.length} imports that look like the clock`);
  return { parts, clock };
}

export function meter(original: Uint8Array): Metered {
  const file = new Reader(original);
  file.at = 8;
  const sections = new Map<number, Reader>();
  while (!file.isDone) sections.set(file.number(), new Reader(file.sized()));
  const section = (id: number) => sections.get(id) as Reader;

  const { parts: imports, clock } = rewriteImports(section(SECTION.import), clockTypes(section(SECTION.type)));
  const [globals, exports] = [section(SECTION.global), section(SECTION.export)];
  if (globals.number() !== FUEL) throw unexpected('other globals than the stack pointer');
  const variable = [I32, 1, CONST, 0, END];
  const exported = [...sized([new TextEncoder().encode(STACK_POINTER)]), [3, STACK]];
  const rewritten = new Map<number, Parts>([
    [SECTION.import, imports],
    [SECTION.global, [[LENGTH + 1], globals.rest(), variable, variable]],
    [SECTION.export, [numberBytes(exports.number() + 1), exports.rest(), ...exported]],
    [SECTION.code, meteredCode(section(SECTION.code), clock.index)],
  ]);

  const parts = [
    original.subarray(0, 8),
    ...[...sections].flatMap(([id, { bytes }]) => [[id], ...sized(rewritten.get(id) ?? [bytes])]),
  ];
  const binary = new Uint8Array(lengthOf(parts));
  let at = 0;
  for (const part of parts) {
    binary.set(part, at);
    at += part.length;
  }
  return { binary, clock };
}
