// Custom functions that return promises.
//
// WebAssembly cannot be paused. So a run that meets a promise stops, and when that has settled the program runs again
// from the start, on a snapshot of its input. Each call that was made before is answered from a log, so no function is
// called twice. A function that calls one of the program's after an `await` is served likewise: the program runs again
// as far as that function's call, where the program's function exists once more.

import type { Compiled } from "../engine/compiled";
import { currentEngine } from "../engine/engine";
import { Saved } from "../engine/inbox";
import { isPromise, Run, type Link, type Services } from "../engine/run";
import type { Snapshot } from "../engine/subject";

/** A call of a custom function. */
interface Call {
  caller: Frame;
  /** What stands for the program's functions among its operands. */
  given?: unknown[];
  /** The items of its answer or, as objects can change, their tape. Missing until it has one. */
  answer?: unknown[] | Saved;
  /** Resolves when it has an answer. */
  waiting?: Promise<void>;
}

/** A run of the whole program, or of one of its functions on behalf of a call. */
interface Frame {
  /** The calls that it has made, and the random numbers that it has drawn. */
  log: (Call | number)[];
  origin?: Origin;
}

interface Origin {
  call: Call;
  number: number;
  operands: unknown[];
}

type Outcome = { value: unknown } | { error: unknown };

/** The answer that ends a run. */
const STOP: unknown[] = [];

export class Replay extends Run {
  private readonly root: Frame = { log: [] };
  private frame = this.root;
  /** How much of the frame's log has been used. */
  private used = 0;
  /** The way to the frame whose outcome is wanted, from each call that it lies within. */
  private readonly route = new Map<Call, Required<Frame>>();
  private outcome: Outcome | undefined;
  /** What the run has stopped to wait for. */
  private pause: Promise<void> | undefined;

  constructor(
    services: Services,
    private readonly compiled: Compiled,
    private readonly snapshot: Snapshot,
    private readonly time: number,
  ) {
    super(services);
  }

  result(): Promise<unknown> {
    return this.drive(this.root);
  }

  override now(): number {
    return this.time;
  }

  override random(): number {
    return (this.frame.log[this.used++] ??= Math.random()) as number;
  }

  override call(_: number, number: number, callback: number): number {
    const call = (this.frame.log[this.used++] ??= { caller: this.frame }) as Call;
    const next = this.route.get(call);
    if (next) {
      const outcome = this.enter(next, { callback, isOpen: true, given: [...(call.given ?? [])] });
      this.outcome ??= outcome;
      return this.answer(STOP, []);
    }
    if (!call.answer && !call.waiting) this.start(call, number, callback);
    // A stop within a function that it called back ends the run too, though there may be nothing to wait for here.
    if (!call.answer || this.pause) this.pause = call.waiting ?? Promise.resolve();
    const answer = this.pause ? STOP : (call.answer ?? STOP);
    const { inbox } = this.engine;
    return answer instanceof Saved ? inbox.briefly(() => inbox.restore(answer)) : this.answer(answer, []);
  }

  /** Runs the program, again and again, until a frame has its outcome. */
  private async drive(goal: Frame): Promise<unknown> {
    for (;;) {
      const ending = this.attempt(goal);
      if (!this.pause) return unwrap(this.outcome ?? ending);
      await this.pause;
    }
  }

  private attempt(goal: Frame): Outcome {
    this.route.clear();
    for (let frame = goal; frame.origin; frame = frame.origin.call.caller) {
      this.route.set(frame.origin.call, frame as Required<Frame>);
    }
    [this.frame, this.used, this.outcome, this.pause] = [this.root, 0, undefined, undefined];
    return outcomeOf(() => this.compiled.evaluate(this.snapshot, undefined, 0, this));
  }

  /** Makes a call for the first time. */
  private start(call: Call, number: number, callback: number): void {
    const link = { callback, isOpen: true, given: [] };
    const outcome = outcomeOf(() => {
      const operands = this.operands(
        link,
        (inner) =>
          (...operands) =>
            this.invoke({ call, number: inner, operands }, link),
      );
      call.given = [...link.given];
      return this.services.functions[number](...operands);
    });
    link.isOpen = false;
    if (!("value" in outcome) || !isPromise(outcome.value)) return this.settle(call, outcome);
    const later = (settled: Outcome) => {
      this.engine = currentEngine();
      this.writer.inbox = this.engine.inbox;
      this.settle(call, settled);
    };
    call.waiting = Promise.resolve(outcome.value).then(
      (value) => later({ value }),
      (error: unknown) => later({ error }),
    );
  }

  private settle(call: Call, outcome: Outcome): void {
    try {
      const value = unwrap(outcome);
      const isScalar = value == null || ["string", "number", "boolean"].includes(typeof value);
      call.answer = isScalar ? [value] : this.engine.inbox.saving(() => this.list([value], call.given ?? []));
    } catch (error) {
      call.answer = this.failure(error);
    }
  }

  /** Calls one of the program's functions: at once if it can, and otherwise by running the program again. */
  private async invoke(origin: Origin, link: Link): Promise<unknown> {
    const frame = { log: [], origin };
    const outcome = this.canCallBack(link) && !this.pause ? this.enter(frame, link) : undefined;
    if (outcome && !this.pause) return unwrap(outcome);
    // The run that is under way ends first.
    await Promise.resolve();
    return this.drive(frame);
  }

  private enter(frame: Required<Frame>, link: Link): Outcome {
    const outer = [this.frame, this.used] as const;
    [this.frame, this.used] = [frame, 0];
    const outcome = outcomeOf(() => this.callBack(link, frame.origin.number, frame.origin.operands));
    [this.frame, this.used] = outer;
    return outcome;
  }
}

function outcomeOf(work: () => unknown): Outcome {
  try {
    return { value: work() };
  } catch (error) {
    return { error };
  }
}

function unwrap(outcome: Outcome): unknown {
  if ("error" in outcome) throw outcome.error;
  return outcome.value;
}
