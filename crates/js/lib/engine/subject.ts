// Something in the module's memory that can be run or asked about: a program, or a rule set.

import { LimitError, toError, usageError, type Fault, type Limit } from "../errors";
import { currentEngine, overflowError, type Engine } from "./engine";
import type { Saved } from "./inbox";
import type { Manner } from "./manner";
import { ANY, Plan } from "./plan";
import { cycleError } from "./refusal";
import { Run, type Services } from "./run";
import { AS_TEXT, HAS_VARIABLES, REPLY_FAILURE, REPLY_VALUE, REPLY_WAITING, SEVERAL } from "./tape";
import { Writer, type Variable } from "./writer";

/** The values of variables, under their names. */
export type Variables = object;

/** A request that `src/command.rs` obeys. */
export interface Request extends Record<string, unknown> {
  command: string;
}

/** What the host brings to a program. */
export interface Context {
  services: Services;
  manner: Manner;
}

/** In place of a result: a task has to wait, or a run has given up because it would have to. */
export const WAITING = Symbol("waiting");

/** Sends a request about what is at an address, or about nothing, and gives its answer. Some name an `other`. */
export function send(
  engine: Engine,
  address: number,
  request: Request | Saved,
  manner: Manner,
  run: Run,
  other = 0,
): unknown {
  const { host, writer, inbox } = engine;
  return inbox.briefly(() => {
    [run.engine, run.writer] = [engine, new Writer(inbox, manner)];
    const tape = "command" in request ? run.writer.request(request) : inbox.restore(request);
    engine.host = run;
    engine.writer = run.writer;
    try {
      const reply = engine.guard(() => engine.exports.command(address, tape, other));
      if (reply === REPLY_FAILURE) throw run.error();
      return engine.reader.read(reply);
    } finally {
      engine.host = host;
      engine.writer = writer;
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
  protected plan = ANY;
  protected variables: Variable[] = [];
  /** The language's own codes for limits. */
  protected codes: Partial<Record<Limit, string>> = {};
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

  /** Frees it at once, unless a run is under way. It is made again if it is used again. */
  finish(): void {
    const engine = currentEngine();
    if (engine.id !== this.engineId || engine.writer !== undefined) return;
    engine.guard(() => engine.exports.finish(this.address));
    this.engineId = -1;
  }

  /** Runs it on a value or, as the flags say, on text or on several values. */
  evaluate(
    input: unknown,
    variables: Variables | undefined,
    flags: number,
    run?: Run,
    engine = currentEngine(),
  ): unknown {
    const address = this.addressIn(engine);
    const { plan } = this;
    const { inbox, host, writer: outer } = engine;
    const { cell, byte } = inbox;
    const writer = (engine.writer = new Writer(inbox, this.manner));
    try {
      let inputTape;
      let variablesTape = 0;
      if (flags & AS_TEXT) inputTape = writer.text((input as string | undefined) ?? "");
      else if (flags & SEVERAL) inputTape = writer.list("an input", input as unknown[], plan);
      else inputTape = writer.writeInput(input, plan);
      if (variables && this.variables.length > 0) {
        variablesTape = writer.writeVariables(this.variables, variables);
        flags |= HAS_VARIABLES;
      }
      if (plan !== this.plan) throw usageError("the rules were changed by a getter of the event");
      if (!this.isPlain) run ??= new Run(this.services);
      if (run !== undefined) {
        run.engine = engine;
        run.writer = writer;
      }
      engine.host = run;
      return this.outcome(engine.evaluate(address, inputTape, variablesTape, flags), engine, writer, run);
    } catch (error) {
      throw this.described(error, writer);
    } finally {
      inbox.cell = cell;
      inbox.byte = byte;
      engine.host = host;
      engine.writer = outer;
    }
  }

  /** Starts a run that can wait, and gives its address. Its first turn must follow within the same call of `within`. */
  startWaiting(engine: Engine, writer: Writer, input: unknown, variables: Variables | undefined): number {
    const [address, inputTape] = [this.addressIn(engine), writer.writeInput(input, this.plan)];
    const variablesTape = writer.writeVariables(this.variables, variables ?? {});
    return engine.guard(() => engine.exports.start_waiting(address, inputTape, variablesTape, HAS_VARIABLES));
  }

  /** Makes a call into the module on behalf of a run, and gives its result. */
  within(run: Run, call: () => number): unknown {
    const { engine, writer } = run;
    const { inbox, host, writer: outer } = engine;
    const { cell, byte } = inbox;
    engine.host = run;
    engine.writer = writer;
    try {
      return this.outcome(call(), engine, writer, run);
    } catch (error) {
      throw this.described(error, writer);
    } finally {
      inbox.cell = cell;
      inbox.byte = byte;
      engine.host = host;
      engine.writer = outer;
    }
  }

  private outcome(reply: number, engine: Engine, writer: Writer, run: Run | undefined): unknown {
    if (writer.failure !== undefined) throw writer.failure.error;
    if (reply < REPLY_FAILURE) return engine.reader.read(reply, writer, run);
    if (reply === REPLY_WAITING) return WAITING;
    throw run ? run.error() : toError(engine.reader.read(REPLY_VALUE) as Fault);
  }

  /** Tells a cycle from nesting, and gives the language's own code to a limit that JavaScript found reached. */
  private described(thrown: unknown, writer: Writer): unknown {
    const error = overflowError(thrown) ?? thrown;
    if (!(error instanceof LimitError)) return error;
    const held =
      error.limit === "depth"
        ? writer.held?.filter((it) => typeof it === "object" && !(it instanceof Plan))
        : undefined;
    const code = error.code ?? (this.codes[error.limit] || undefined);
    return (held && cycleError(held, writer.roots)) ?? Object.assign(error, { code });
  }
}
