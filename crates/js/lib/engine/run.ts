// One run's dealings with JavaScript: its functions, the log, the time and its limit.

import { toError, type Fault, type JsonglotError } from "../errors";
import type { CustomFunction } from "../settings";
import type { Engine, Host } from "./engine";
import { isPromise, type Definition } from "./manner";
import { ANY, COPY } from "./plan";
import type { Wrapper } from "./reader";
import { REPLY_FAILURE, REPLY_VALUE, STOP, THROWN } from "./tape";
import type { Writer } from "./writer";

/** The host's side of a program. */
export interface Services {
  functions: CustomFunction[];
  log?: ((value: unknown) => void) | undefined;
  /** In milliseconds. */
  timeout?: number | undefined;
  /** For a rule set, those of its programs, by their numbers. */
  members?: Map<number, Services>;
  /** The `this` of a function that has a definition, from its caller's current value. */
  focus?: (current: unknown, run: Run) => unknown;
}

/** A running function's way back into the program. */
interface Link {
  callback: number;
  /** False once it has returned, and while it is calling back. */
  isOpen: boolean;
  /** The number of each of the program's functions that it has been given. */
  given: Map<unknown, number>;
}

export class Run implements Host, Wrapper {
  /** Set before the module is called. */
  engine!: Engine;
  writer!: Writer;
  /** What functions threw, by number. */
  private thrown: unknown[] | undefined = undefined;
  private readonly deadline: number | undefined;
  private time: number | undefined = undefined;
  /** Those of the innermost call. It has a link only once it has been given a function. */
  private callback = 0;
  private link: Link | undefined = undefined;
  /** The current value at the last call of a function value. */
  private current: unknown = undefined;

  constructor(protected readonly services: Services) {
    this.deadline = services.timeout === undefined ? undefined : performance.now() + services.timeout;
  }

  now(): number {
    return (this.time ??= Date.now());
  }

  random(): number {
    return Math.random();
  }

  isLate(): boolean {
    return this.deadline !== undefined && performance.now() >= this.deadline;
  }

  log(owner: number): void {
    const value = this.engine.reader.read(REPLY_VALUE);
    try {
      this.servicesOf(owner).log?.(value);
    } catch {
      // Logging never changes a result.
    }
  }

  callFunction(owner: number, number: number, callback: number): number {
    return this.call(this.servicesOf(owner).functions[number], -1, false, callback);
  }

  callValue(handle: number, hasSameCurrent: boolean, callback: number): number {
    return this.call(this.writer.held?.[handle >> 1] as CustomFunction, handle, hasSameCurrent, callback);
  }

  answerTicket(ticket: number): number {
    throw new Error(`this run gave no ticket ${ticket}`);
  }

  private call(
    implementation: CustomFunction,
    handle: number,
    hasSameCurrent: boolean,
    callback: number,
  ): number {
    if (this.writer.failure) return STOP;
    const outer = this.link;
    this.link = undefined;
    this.callback = callback;
    try {
      const operands = this.engine.reader.read(REPLY_VALUE, this.writer, this) as unknown[];
      return this.invoke(
        implementation,
        handle < 0 ? undefined : this.thisOf(handle, hasSameCurrent, operands),
        operands,
      );
    } catch (error) {
      return this.failure(error);
    } finally {
      this.closeLink(outer);
    }
  }

  private closeLink(outer: Link | undefined): void {
    if (this.link !== undefined) this.link.isOpen = false;
    this.link = outer;
  }

  private thisOf(handle: number, hasSameCurrent: boolean, operands: unknown[]): unknown {
    if (!hasSameCurrent) this.current = operands.shift();
    const definition = this.writer.held?.[(handle >> 1) + 1] as Definition | undefined;
    return definition ? this.services.focus?.(this.current, this) : this.current;
  }

  /** Calls a function, and gives the message of its answer. */
  protected invoke(implementation: CustomFunction, self: unknown, operands: unknown[]): number {
    const result = implementation.apply(self, operands);
    const { keepsNature, calls } = this.writer.manner;
    if ((calls || !keepsNature) && isPromise(result)) {
      throw new Error("a custom function returned a promise, but this run is synchronous");
    }
    return this.answer(result);
  }

  /** The error for a fault of this run, by default the one in the outbox. */
  error(fault = this.engine.reader.read(REPLY_VALUE) as Fault): JsonglotError {
    if (fault.kind === "timeout") {
      const message = `the time limit of ${this.services.timeout ?? 0} ms was exceeded; raise it with limits.timeout`;
      return toError({ ...fault, message, report: fault.report?.replace(fault.message, message) });
    }
    return toError(fault, fault.thrown === undefined ? undefined : { cause: this.thrown?.[fault.thrown] });
  }

  private servicesOf(owner: number): Services {
    return this.services.members?.get(owner) ?? this.services;
  }

  wrap(number: number, arity: number): unknown {
    const link = (this.link ??= { callback: this.callback, isOpen: true, given: new Map() });
    const wrapped = Object.assign((...operands: unknown[]) => this.callBack(link, number, operands), {
      arity,
    });
    link.given.set(wrapped, number);
    return wrapped;
  }

  /** Calls one of the program's functions. */
  private callBack(link: Link, number: number, operands: unknown[]): unknown {
    const { engine, writer } = this;
    if (!link.isOpen || engine.host !== this) {
      throw new Error(
        "a program's function can be called only by the custom function that was given it, as that runs",
      );
    }
    const message = this.operands(operands);
    link.isOpen = false;
    const reply = engine.guard(() => engine.exports.call_back(link.callback, number, message));
    link.isOpen = true;
    if (writer.failure) throw writer.failure.error;
    if (reply === REPLY_FAILURE) throw this.error();
    return engine.reader.read(reply, writer, this);
  }

  /** The module reads these messages at once, so they need no room on the inbox's stack. */
  protected operands(operands: unknown[]): number {
    const { writer } = this;
    const { keepsNature } = writer.manner;
    writer.functions = keepsNature ? undefined : this.link?.given;
    try {
      return writer.inbox.briefly(() =>
        writer.list("what a custom function gave", operands, keepsNature ? ANY : COPY),
      );
    } finally {
      writer.functions = undefined;
    }
  }

  protected answer(result: unknown): number {
    const { writer } = this;
    const { inbox, manner } = writer;
    const { cell, byte } = inbox;
    // One tape cannot have both held values and the program's functions.
    writer.functions = manner.keepsNature && typeof result !== "function" ? undefined : this.link?.given;
    try {
      return writer.write("what a custom function gave", result, manner.keepsNature ? ANY : COPY);
    } finally {
      writer.functions = undefined;
      inbox.cell = cell;
      inbox.byte = byte;
    }
  }

  /** The answer of a function that threw. */
  protected failure(error: unknown): number {
    const { message, code } = Object(error) as { message?: unknown; code?: unknown };
    const text =
      typeof message === "string" ? message : typeof error === "string" ? error : "a function failed";
    const known = typeof code === "string" ? code.toWellFormed() : null;
    const answer = [text.toWellFormed(), known, (this.thrown ??= []).push(error) - 1];
    return this.writer.inbox.briefly(() => this.writer.write("an error", answer)) | THROWN;
  }
}
