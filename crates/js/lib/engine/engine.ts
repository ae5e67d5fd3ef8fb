// The WebAssembly module: calling it, and replacing it.
//
// An instance cannot give memory back, nor go on after its stack has overflowed. In both cases a new one takes its
// place, and each program is compiled again when it is next used.

import { toError, type JsonglotError } from "../errors";
import { ask, fetch } from "./held";
import { Inbox } from "./inbox";
import { currentModule } from "./module";
import { answerProperty } from "./properties";
import { Reader } from "./reader";
import { STOP } from "./tape";
import type { Writer } from "./writer";

/** What `src/abi.rs` exports. */
interface Exports {
  memory: WebAssembly.Memory;
  start(): void;
  make_room(bytes: number): void;
  reserve(cells: number, bytes: number): void;
  inbox_cells(): number;
  inbox_text(): number;
  outbox_cells(): number;
  command(subject: number, request: number, other: number): number;
  evaluate(subject: number, input: number, variables: number, flags: number): number;
  call_back(callback: number, number: number, operands: number): number;
  start_waiting(subject: number, input: number, variables: number, flags: number): number;
  take_turn(run: number, task: number, number: number, operands: number): number;
  finish(subject: number): void;
  release(subject: number): void;
}

/** What a run asks of JavaScript. An `owner` is the number of the program that asks. */
export interface Host {
  /** Calls a custom function on the arguments in the outbox, and gives the message of its answer. */
  callFunction(owner: number, number: number, callback: number): number;
  /** Likewise a function that is held. The outbox first has the caller's current value, unless that is as before. */
  callValue(handle: number, hasSameCurrent: boolean, callback: number): number;
  answerTicket(ticket: number): number;
  log(owner: number): void;
  now(): number;
  random(): number;
  isLate(): boolean;
}

const TOO_DEEP = { kind: "depth", message: "nesting or recursion is too deep for the call stack" } as const;

let current: Engine | undefined;
let instances = 0;
/** The size of memory at which an instance is replaced. */
let budget = 128 * 2 ** 20;

export function currentEngine(): Engine {
  const module = currentModule();
  return current?.module === module ? current : (current = new Engine(module));
}

/** The limit error that stands for an overflow of the call stack, if that is what was thrown. */
export function overflowError(error: unknown): JsonglotError | undefined {
  const isOverflow = error instanceof Error && /maximum call stack|too much recursion/i.test(error.message);
  return isOverflow ? toError(TOO_DEEP) : undefined;
}

export class Engine {
  readonly id = ++instances;
  readonly exports: Exports;
  readonly inbox = new Inbox(this);
  readonly reader: Reader;
  /** Those of the innermost run. */
  host: Host | undefined = undefined;
  writer: Writer | undefined = undefined;
  /** Why the instance cannot be called again. */
  failure: Error | undefined = undefined;
  private memory = { numbers: new Float64Array(), words: new Int32Array(), bytes: new Uint8Array() };
  private compilations = 0;
  private recompilations = 0;
  private readonly garbage = new FinalizationRegistry<number>((address) => {
    if (!this.failure) this.exports.release(address);
  });

  constructor(readonly module: WebAssembly.Module) {
    const host = {
      call_function: (owner: number, number: number, callback: number) =>
        this.unlessFailed(this.host?.callFunction(owner, number, callback) ?? STOP),
      call_value: (handle: number, hasSameCurrent: number, callback: number) =>
        this.unlessFailed(this.host?.callValue(handle, hasSameCurrent > 0, callback) ?? STOP),
      answer_ticket: (ticket: number) => this.unlessFailed(this.host?.answerTicket(ticket) ?? STOP),
      fetch: (question: number, handle: number, a: number, b: number) =>
        this.unlessFailed(fetch(this, question, handle, a, b)),
      ask: (question: number, handle: number, other: number) =>
        this.unlessFailed(ask(this, question, handle, other)),
      log_value: (owner: number) => this.unlessFailed(this.host?.log(owner)),
      now: () => this.host?.now() ?? Date.now(),
      random_number: () => this.host?.random() ?? Math.random(),
      is_late: () => this.host?.isLate() ?? false,
      unicode_property: () => answerProperty(this),
    };
    this.exports = new WebAssembly.Instance(module, { host }).exports as unknown as Exports;
    this.reader = new Reader(this, this.exports.outbox_cells() >>> 2);
    this.exports.start();
  }

  /** The memory as it is now. If that is too large, this instance takes no more work. */
  views(): typeof this.memory {
    if (this.memory.bytes.length > 0) return this.memory;
    const size = this.exports.memory.buffer.byteLength;
    if (size <= budget) this.guard(() => this.exports.make_room(Math.floor(size / 4)));
    const { buffer } = this.exports.memory;
    if (size > budget && current === this) {
      current = undefined;
      // Programs that are still in use filled it, and would fill the next.
      if (this.recompilations > Math.max(100, this.compilations)) budget = Math.min(2 * budget, 2 ** 31);
    }
    const [numbers, words] = [new Float64Array(buffer), new Int32Array(buffer)];
    return (this.memory = { numbers, words, bytes: new Uint8Array(buffer) });
  }

  /** Frees what is at an address once its owner is garbage. */
  releaseWith(owner: object, address: number): void {
    this.garbage.register(owner, address);
  }

  /** Likewise for what was compiled. */
  adopt(owner: object, address: number, isAgain: boolean): void {
    this.releaseWith(owner, address);
    if (isAgain) this.recompilations++;
    else this.compilations++;
  }

  /** Makes a call into the module. */
  guard<T>(call: () => T): T {
    if (this.failure) throw this.failure;
    try {
      return call();
    } catch (error) {
      throw this.fail(error);
    }
  }

  /** Likewise for a run, without the cost of a closure. */
  evaluate(subject: number, input: number, variables: number, flags: number): number {
    if (this.failure) throw this.failure;
    try {
      return this.exports.evaluate(subject, input, variables, flags);
    } catch (error) {
      throw this.fail(error);
    }
  }

  /** Gives up an instance that an exception has unwound, and gives the error to report. */
  private fail(error: unknown): Error {
    if (current === this) current = undefined;
    return (this.failure ??=
      error instanceof WebAssembly.RuntimeError
        ? this.describe(error)
        : (overflowError(error) ?? (error as Error)));
  }

  private describe(trap: Error): Error {
    // Rust's own stack lies at the start of the memory, so that its overflow is such an access.
    if (/out of bounds/i.test(trap.message)) return toError(TOO_DEEP);
    // Rust aborts alike when it cannot allocate and when it panics.
    return this.exports.memory.buffer.byteLength > 2 ** 30
      ? toError({ kind: "memory", message: "WebAssembly's memory is exhausted" })
      : new Error("jsonglot aborted, for want of memory or because of a bug", { cause: trap });
  }

  /** A custom function may have caught the failure of a run within it, but the outer run cannot go on. */
  private unlessFailed<T>(answer: T): T {
    if (this.failure) throw this.failure;
    return answer;
  }
}
