// The part of the module's memory in which JavaScript writes tapes.

import { toError } from "../errors";
import type { Engine } from "./engine";
import { TAGGED } from "./tape";

/** The most that the cells, and the text, can take of a memory that has 32-bit addresses. */
const MOST_BYTES = 2 ** 30;
/** Shorter strings are copied faster by a loop than by the encoder. */
const SHORT = 40;

const encoder = new TextEncoder();

/** A copy of a tape, to send again. */
export class Saved {
  constructor(
    readonly words: Int32Array,
    readonly text: Uint8Array,
  ) {}
}

/**
 * Calls can nest, so it is a stack: whoever writes puts `cell` and `byte` back afterwards.
 * When the memory grows its views have no length, so that one test finds them either full or out of date.
 */
export class Inbox {
  cell = 0;
  byte = 0;
  private numbers = new Float64Array();
  private words = new Int32Array();
  private text = new Uint8Array();
  private cellRoom = 0;
  private byteRoom = 0;

  constructor(private readonly engine: Engine) {}

  /** Starts a tape, and gives its place, which `end` makes a message of. */
  begin(): number {
    this.put(0, this.byte);
    return this.cell - 1;
  }

  end(tape: number): number {
    this.ensure(0, 0);
    this.words[2 * tape + 1] = this.byte;
    return tape << 2;
  }

  put(tag: number, payload: number): void {
    if (this.cell >= this.numbers.length) this.grow(1, 0);
    const word = 2 * this.cell++;
    this.words[word] = payload;
    this.words[word + 1] = TAGGED | tag;
  }

  /** Writes a cell that was passed over. */
  amend(cell: number, tag: number, payload: number): void {
    if (cell >= this.numbers.length) this.grow(0, 0);
    this.words[2 * cell] = payload;
    this.words[2 * cell + 1] = TAGGED | tag;
  }

  number(value: number): void {
    if (this.cell >= this.numbers.length) this.grow(1, 0);
    this.numbers[this.cell++] = value;
  }

  /** Writes nothing, and says so, if the string has half a surrogate pair. */
  string(tag: number, value: string): boolean {
    const { length } = value;
    if (length > SHORT) return this.encode(tag, value);
    if (this.byte + length > this.text.length) this.grow(0, length);
    const { text, byte } = this;
    let all = 0;
    for (let at = 0; at < length; at++) all |= text[byte + at] = value.charCodeAt(at);
    if (all > 0x7f) return this.encode(tag, value);
    this.byte = byte + length;
    this.put(tag, length);
    return true;
  }

  private encode(tag: number, value: string): boolean {
    const start = this.byte;
    for (let rest = value; rest !== "";) {
      this.ensure(0, rest.length + 4);
      const { read, written } = encoder.encodeInto(rest, this.text.subarray(this.byte));
      this.byte += written;
      rest = rest.slice(read);
    }
    const length = this.byte - start;
    if (length === value.length || value.isWellFormed()) {
      this.put(tag, length);
      return true;
    }
    this.byte = start;
    return false;
  }

  /** Does some work, and then takes what it wrote off the stack. That can be read until more is written. */
  briefly<T>(work: () => T): T {
    const { cell, byte } = this;
    try {
      return work();
    } finally {
      this.cell = cell;
      this.byte = byte;
    }
  }

  /** A copy of the tape that `write` writes. */
  saving(write: () => number): Saved {
    return this.briefly(() => {
      const tape = write() >> 2;
      const words = this.words.slice(2 * tape + 2, 2 * this.cell);
      return new Saved(words, this.text.slice(this.words[2 * tape], this.byte));
    });
  }

  restore({ words, text }: Saved): number {
    const tape = this.begin();
    this.ensure(words.length / 2, text.length);
    this.words.set(words, 2 * this.cell);
    this.text.set(text, this.byte);
    this.cell += words.length / 2;
    this.byte += text.length;
    return this.end(tape);
  }

  private ensure(cells: number, bytes: number): void {
    if (this.cell + cells > this.numbers.length || this.byte + bytes > this.text.length)
      this.grow(cells, bytes);
  }

  private grow(cells: number, bytes: number): void {
    const { exports } = this.engine;
    const [cellsNeeded, bytesNeeded] = [this.cell + cells, this.byte + bytes];
    if (cellsNeeded > this.cellRoom || bytesNeeded > this.byteRoom) {
      if (8 * cellsNeeded > MOST_BYTES || bytesNeeded > MOST_BYTES) {
        throw toError({ kind: "memory", message: "a value is too large for WebAssembly's memory" });
      }
      const room = (needed: number, had: number) =>
        needed > had ? Math.max(needed, Math.floor(1.5 * had), 4096) : had;
      [this.cellRoom, this.byteRoom] = [room(cellsNeeded, this.cellRoom), room(bytesNeeded, this.byteRoom)];
      this.engine.guard(() => exports.reserve(this.cellRoom, this.byteRoom));
    }
    const [{ buffer }, start] = [this.engine.views().bytes, exports.inbox_cells() >>> 0];
    this.numbers = new Float64Array(buffer, start, this.cellRoom);
    this.words = new Int32Array(buffer, start, 2 * this.cellRoom);
    this.text = new Uint8Array(buffer, exports.inbox_text() >>> 0, this.byteRoom);
  }
}
