// From the tape that the module wrote to JavaScript's values.

import type { Engine } from "./engine";
import * as tape from "./tape";

/** What a tape refers to. */
export interface Referents {
  held?: object[] | undefined;
  hasBigInts?: boolean;
  function?: (number: number, arity: number) => unknown;
}

const SHORT = 12;
const decoder = new TextDecoder("utf-8", { ignoreBOM: true });

/** The value that a call into the module replied with. */
export function read(engine: Engine, reply: number, referents: Referents): unknown {
  if (reply === tape.TRUE) return true;
  if (reply === tape.FALSE) return false;
  if (reply === tape.NULL) return null;
  return reply === tape.ABSENT ? undefined : new Reader(engine, referents).value();
}

class Reader {
  private readonly numbers: Float64Array;
  private readonly words: Int32Array;
  /** All the strings, which are decoded at once. */
  private readonly text: string;
  private cell: number;
  private unit = 0;

  constructor(
    engine: Engine,
    private readonly referents: Referents,
  ) {
    const { numbers, words, bytes } = engine.views();
    const head = engine.exports.outbox_cells() >>> 3;
    const start = words[2 * head] >>> 0;
    this.numbers = numbers;
    this.words = words;
    this.text = decode(bytes, start, words[2 * head + 1] >>> 0);
    this.cell = head + 1;
  }

  value(): unknown {
    const cell = this.cell++;
    const payload = this.words[2 * cell];
    switch (this.words[2 * cell + 1] ^ tape.TAGGED) {
      case tape.ABSENT:
        return undefined;
      case tape.NULL:
        return null;
      case tape.FALSE:
        return false;
      case tape.TRUE:
        return true;
      case tape.TEXT:
        return this.string(payload);
      case tape.JSON_TEXT:
        return JSON.parse(this.string(payload));
      case tape.INTEGER:
        return (this.referents.hasBigInts ? BigInt : Number)(this.string(payload));
      case tape.ARRAY:
        return this.array(payload);
      case tape.OBJECT:
        return this.object(payload);
      case tape.FUNCTION:
        return this.referents.function?.(payload, this.numbers[this.cell++]);
      case tape.ORIGINAL:
        return this.referents.held?.[payload];
      default:
        return this.numbers[cell];
    }
  }

  private string(length: number): string {
    return this.text.slice(this.unit, (this.unit += length));
  }

  private array(length: number): unknown[] {
    const items = [];
    for (let at = 0; at < length; at++) items.push(this.value());
    return items;
  }

  private object(length: number): object {
    const object: Record<string, unknown> = {};
    for (let at = 0; at < length; at++) {
      const key = this.string(this.words[2 * this.cell++]);
      const value = this.value();
      // Assigning to this key would change the object's prototype.
      if (key === "__proto__") {
        Object.defineProperty(object, key, { value, writable: true, enumerable: true, configurable: true });
      } else object[key] = value;
    }
    return object;
  }
}

function decode(bytes: Uint8Array, start: number, end: number): string {
  if (end - start <= SHORT) {
    let text = "";
    while (start + text.length < end && bytes[start + text.length] < 0x80) {
      text += String.fromCharCode(bytes[start + text.length]);
    }
    if (start + text.length === end) return text;
  }
  return decoder.decode(bytes.subarray(start, end));
}
