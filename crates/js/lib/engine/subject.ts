// Something in the module's memory that can be run or asked about: a program, or a rule set.

import { LimitError, toError, usageError, type Fault, type Limit } from "../errors";
import { currentEngine, overflowError, type Engine } from "./engine";
import type { Saved } from "./inbox";
import { SURFACE, WHOLE } from "./plan";
import { read } from "./reader";
import { Run, type Services } from "./run";
import { AS_TEXT, HAS_VARIABLES, REPLY_FAILURE, REPLY_VALUE, SEVERAL } from "./tape";
import { Writer, type Manner } from "./writer";

export type Variables = Readonly<Record<string, unknown>>;

/** A request that `src/command.rs` obeys. */
export interface Request extends Record<string, unknown> {
  command: string;
}

/** What the host brings to a program. */
export interface Context {
  services: Services;
  manner: Manner;
}

/** The input and the variables of a run as they once were, for running it again. */
export class Snapshot {
  constructor(
    readonly writer: Writer,
    readonly input: Saved,
    readonly variables: Saved,
  ) {}
}

/** Sends a request about what is at an address, or about nothing, and gives its answer. Some name an `other`. */
export function send(
  engine: Engine,
  address: number,
  request: Request | Saved,
  manner: Manner,
  run: Run,
  other = 0,
): unknown {
  const { host, inbox } = engine;
  return inbox.briefly(() => {
    [run.engine, run.writer] = [engine, new Writer(inbox, manner)];
    const tape = "command" in request ? run.writer.request(request) : inbox.restore(request);
    engine.host = run;
    try {
      const reply = engine.guard(() => engine.exports.command(address, tape, other));
      if (reply === REPLY_FAILURE) throw run.error();
      return read(engine, reply, {});
    } finally {
      engine.host = host;
    }
  });
}

/** Obeys a request that is about no program. */
export function ask(request: Request, { manner, services }: Context): unknown {
  return send(currentEngine(), 0, request, manner, new Run(services));
}

export abstract class Subject {
  manner: Manner;
  services: Services;
  /** Whether a run needs nothing of JavaScript's. */
  readonly isPlain: boolean;
  /** What it reads of an input, and of the variables. */
  protected plan = WHOLE;
  protected variables = SURFACE;
  /** The language's own codes for limits. */
  protected codes: Partial<Record<Limit, string | null>> = {};
  protected engineId = 0;
  protected address = 0;

  constructor({ manner, services }: Context) {
    this.manner = manner;
    this.services = services;
    this.isPlain = services.functions.length === 0 && !services.log && services.timeout === undefined;
  }

  /** Makes it in an instance that does not have it, and gives its address there. */
  protected abstract build(engine: Engine): number;

  addressIn(engine: Engine): number {
    if (engine.id !== this.engineId) {
      this.address = this.build(engine);
      engine.adopt(this, this.address, this.engineId !== 0);
      this.engineId = engine.id;
    }
    return this.address;
  }

  ask(request: Request, run = new Run(this.services), engine = currentEngine()): unknown {
    return send(engine, this.addressIn(engine), request, this.manner, run);
  }

  /** Runs it on a value, a snapshot or, as the flags say, on text or on several values. */
  evaluate(
    input: unknown,
    variables: Variables | undefined,
    flags: number,
    run?: Run,
    engine = currentEngine(),
  ): unknown {
    const address = this.addressIn(engine);
    const { plan } = this;
    const { inbox, host } = engine;
    const { cell, byte } = inbox;
    try {
      let writer, inputTape, variablesTape;
      if (run !== undefined && input instanceof Snapshot) {
        writer = input.writer;
        writer.inbox = inbox;
        inputTape = inbox.restore(input.input);
        variablesTape = inbox.restore(input.variables);
      } else {
        writer = new Writer(inbox, this.manner);
        if (flags & AS_TEXT) inputTape = writer.text((input as string | undefined) ?? "");
        else if (flags & SEVERAL) inputTape = writer.list("an input", input as unknown[], plan);
        else inputTape = writer.input(input, plan);
        if (variables && this.readsVariables) variablesTape = this.writeVariables(writer, variables);
      }
      if (plan !== this.plan) throw usageError("the rules were changed by a getter of the event");
      if (!this.isPlain) run ??= new Run(this.services);
      if (run !== undefined) [run.engine, run.writer] = [engine, writer];
      engine.host = run;
      if (variablesTape !== undefined) flags |= HAS_VARIABLES;
      const reply = engine.evaluate(address, inputTape, variablesTape ?? 0, flags);
      if (reply !== REPLY_FAILURE) return read(engine, reply, writer);
      throw run ? run.error() : toError(read(engine, REPLY_VALUE, {}) as Fault);
    } catch (error) {
      throw this.withCode(overflowError(error) ?? error);
    } finally {
      inbox.cell = cell;
      inbox.byte = byte;
      engine.host = host;
    }
  }

  snapshot(input: unknown, variables: Variables): Snapshot {
    const { inbox } = currentEngine();
    const writer = new Writer(inbox, this.manner);
    const saved = inbox.saving(() => writer.input(input, this.plan));
    return new Snapshot(
      writer,
      saved,
      inbox.saving(() => this.writeVariables(writer, variables)),
    );
  }

  private get readsVariables(): boolean {
    return this.variables === WHOLE || this.variables.fields.length > 0;
  }

  private writeVariables(writer: Writer, variables: Variables): number {
    return writer.write("the variables", variables, this.variables, -1);
  }

  /** Gives the language's own code to a limit that JavaScript found reached. */
  private withCode(error: unknown): unknown {
    if (!(error instanceof LimitError) || error.code !== undefined) return error;
    return Object.assign(error, { code: this.codes[error.limit] ?? undefined });
  }
}
