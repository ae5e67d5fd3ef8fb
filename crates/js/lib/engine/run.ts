// One run's dealings with JavaScript: custom functions, the log, the time and its limit.

import { toError, type Fault, type JsonglotError } from "../errors";
import type { CustomFunction } from "../settings";
import type { Engine, Host } from "./engine";
import { WHOLE } from "./plan";
import { read } from "./reader";
import { REPLY_FAILURE, REPLY_VALUE } from "./tape";
import type { Writer } from "./writer";

export type { CustomFunction };

/** The host's side of a program. */
export interface Services {
  functions: CustomFunction[];
  log?: ((value: unknown) => void) | undefined;
  /** In milliseconds. */
  timeout?: number | undefined;
  /** For a rule set, those of its programs, by their numbers. */
  members?: Map<number, Services>;
}

/** A running custom function's way back into the program. */
export interface Link {
  callback: number;
  /** False once it has returned, and while it is calling back. */
  isOpen: boolean;
  /** What stands for each of the program's functions that it has been given, by number. */
  given: unknown[];
}

export class Run implements Host {
  /** Set before the module is called. */
  engine!: Engine;
  writer!: Writer;
  /** What custom functions threw, by number. */
  private readonly thrown: unknown[] = [];
  private readonly deadline: number | undefined;

  constructor(protected readonly services: Services) {
    this.deadline = services.timeout === undefined ? undefined : performance.now() + services.timeout;
  }

  now(): number {
    return Date.now();
  }

  random(): number {
    return Math.random();
  }

  isLate(): boolean {
    return this.deadline !== undefined && performance.now() >= this.deadline;
  }

  log(owner: number): void {
    const value = read(this.engine, REPLY_VALUE, {});
    try {
      this.servicesOf(owner).log?.(value);
    } catch {
      // Logging never changes a result.
    }
  }

  call(owner: number, number: number, callback: number): number {
    const link = { callback, isOpen: true, given: [] };
    try {
      const operands = this.operands(
        link,
        (inner) =>
          (...operands) =>
            this.callBack(link, inner, operands),
      );
      const result = this.servicesOf(owner).functions[number](...operands);
      if (isPromise(result))
        throw new Error("a custom function returned a promise, but this run is synchronous");
      return this.answer([result], link.given);
    } catch (error) {
      return this.answer(this.failure(error), []);
    } finally {
      link.isOpen = false;
    }
  }

  /** The error for a fault of this run, by default the one in the outbox. */
  error(fault = read(this.engine, REPLY_VALUE, {}) as Fault): JsonglotError {
    if (fault.kind === "timeout") {
      const message = `the time limit of ${this.services.timeout ?? 0} ms was exceeded; raise it with limits.timeout`;
      return toError({ ...fault, message, report: fault.report?.replace(fault.message, message) });
    }
    return toError(fault, fault.thrown === undefined ? undefined : { cause: this.thrown[fault.thrown] });
  }

  private servicesOf(owner: number): Services {
    return this.services.members?.get(owner) ?? this.services;
  }

  /** A custom function's operands, in which each of the program's functions is what `wrap` makes of its number. */
  protected operands(link: Link, wrap: (number: number) => CustomFunction): unknown[] {
    const operands = this.receive(REPLY_VALUE, link, wrap) as unknown[];
    const { converted } = this.writer;
    return converted ? operands.map((it) => (typeof it === "string" && converted.get(it)) || it) : operands;
  }

  protected canCallBack(link: Link): boolean {
    return link.isOpen && this.engine.host === this;
  }

  /** Calls one of the program's functions. */
  protected callBack(link: Link, number: number, operands: unknown[]): unknown {
    if (!this.canCallBack(link)) {
      throw new Error(
        "a program's function can be called only by the custom function that was given it, as that runs",
      );
    }
    const { engine } = this;
    const request = this.answer([link.given[number], ...operands], link.given);
    link.isOpen = false;
    const reply = engine.guard(() => engine.exports.call_back(link.callback, request));
    link.isOpen = true;
    if (reply === REPLY_FAILURE) throw this.error();
    return this.receive(
      reply,
      link,
      (inner) =>
        (...operands) =>
          this.callBack(link, inner, operands),
    );
  }

  private receive(reply: number, { given }: Link, wrap: (number: number) => CustomFunction): unknown {
    const { held, hasBigInts } = this.writer;
    const wrapped = (number: number, arity: number) =>
      (given[number] = Object.assign(wrap(number), { arity }));
    return read(this.engine, reply, { held, hasBigInts, function: wrapped });
  }

  /** The answer of a custom function that threw. */
  protected failure(error: unknown): unknown[] {
    const { message, code } = Object(error) as { message?: unknown; code?: unknown };
    const text =
      typeof message === "string" ? message : typeof error === "string" ? error : "a function failed";
    const known = typeof code === "string" ? code.toWellFormed() : null;
    return [text.toWellFormed(), known, this.thrown.push(error) - 1];
  }

  /** The module reads an answer at once, so it needs no room on the inbox's stack. */
  protected answer(items: unknown[], given: unknown[]): number {
    return this.engine.inbox.briefly(() => this.list(items, given));
  }

  protected list(items: unknown[], given: unknown[]): number {
    this.writer.functions = given;
    return this.writer.list("what a custom function gave", items, WHOLE);
  }
}

export function isPromise(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as { then?: unknown } | null | undefined)?.then === "function";
}
