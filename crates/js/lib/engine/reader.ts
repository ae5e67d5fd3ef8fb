// From the tape that the module wrote to JavaScript's values.

import type { Engine } from "./engine";
import * as tape from "./tape";

/** What a tape refers to. */
export interface Referents {
  readonly held: unknown[] | undefined;
  readonly hasBigInts: boolean;
}

/** What stands for one of the program's functions. */
export interface Wrapper {
  wrap(number: number, arity: number): unknown;
}

const NOTHING: Referents = { held: undefined, hasBigInts: false };
/** A shorter text is decoded faster by a loop. A shorter slice of a string is a copy, and a longer one shares it. */
const SHORT = 12;
/** A string may keep this much of other strings alive. */
const MOST_SHARED = 256;

const decoder = new TextDecoder("utf-8", { ignoreBOM: true });

/** It calls nothing of the user's, so one serves all runs. */
export class Reader {
  private numbers = new Float64Array();
  private words = new Int32Array();
  /** All the strings, which are decoded at once. */
  private text = "";
  private cell = 0;
  private unit = 0;
  private referents = NOTHING;
  private wrapper: Wrapper | undefined = undefined;
  /** Keys that have been asked for, by a hash. A string that has been a key is found faster. */
  private readonly keys = new Array<string>(512).fill("");

  /** `outbox` is the position of the word that has the address of the tape. */
  constructor(
    private readonly engine: Engine,
    private readonly outbox: number,
  ) {}

  /** The value that a call into the module replied with. */
  read(reply: number, referents = NOTHING, wrapper?: Wrapper): unknown {
    if (reply === tape.TRUE) return true;
    if (reply === tape.FALSE) return false;
    if (reply === tape.NULL) return null;
    return reply === tape.ABSENT ? undefined : this.readTape(referents, wrapper);
  }

  private readTape(referents: Referents, wrapper: Wrapper | undefined): unknown {
    const { numbers, words, bytes } = this.engine.views();
    const head = words[this.outbox] >>> 3;
    this.numbers = numbers;
    this.words = words;
    this.text = decode(bytes, words[2 * head] >>> 0, words[2 * head + 1] >>> 0);
    this.cell = head + 1;
    this.unit = 0;
    this.referents = referents;
    this.wrapper = wrapper;
    const value = this.value();
    this.text = "";
    this.referents = NOTHING;
    this.wrapper = undefined;
    return value;
  }

  /** The key whose bytes lie at an address. */
  key(start: number, length: number): string {
    const { bytes } = this.engine.views();
    if (length > 64) return decode(bytes, start, start + length);
    let hash = length;
    for (let at = 0; at < length; at++) hash = (Math.imul(hash, 31) + bytes[start + at]) | 0;
    const known = this.keys[(hash &= 511)];
    let same = known.length === length ? 0 : -1;
    while (
      same >= 0 &&
      same < length &&
      bytes[start + same] < 0x80 &&
      known.charCodeAt(same) === bytes[start + same]
    )
      same++;
    return same === length ? known : (this.keys[hash] = decode(bytes, start, start + length));
  }

  private value(): unknown {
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
        return this.ownString(payload);
      case tape.JSON_TEXT:
        return JSON.parse(this.ownString(payload));
      case tape.INTEGER:
        return (this.referents.hasBigInts ? BigInt : Number)(this.string(payload));
      case tape.ARRAY:
        return this.array(payload);
      case tape.OBJECT:
        return this.object(payload);
      case tape.FUNCTION:
        return this.wrapper?.wrap(payload, this.numbers[this.cell++]);
      case tape.HELD:
        return this.referents.held?.[payload >> 1];
      default:
        return this.numbers[cell];
    }
  }

  private string(length: number): string {
    return this.text.slice(this.unit, (this.unit += length));
  }

  /** A string that does not keep all the others alive. Joining it to another and cutting that off again copies it. */
  private ownString(length: number): string {
    const slice = this.string(length);
    return length > SHORT && this.text.length > length + MOST_SHARED ? ` ${slice}`.slice(1) : slice;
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
