// A run whose functions may return promises. `src/waiting.rs` is its other half.
//
// The run does tasks by turns: the program itself, and each call of one of the program's functions from JavaScript. A
// task that meets a promise ends its turn, and has another when that has settled.

import type { CustomFunction } from "../settings";
import type { Compiled } from "./compiled";
import { currentEngine } from "./engine";
import { isPromise } from "./manner";
import { Run, type Services } from "./run";
import { WAITING, type Variables } from "./subject";
import { LATER } from "./tape";
import { Writer } from "./writer";

interface Task {
  /** The program is task 0. */
  number: number;
  /** For any other, the number of the function and its operands. */
  function: number;
  operands: unknown[];
  resolve(value: unknown): void;
  reject(error: unknown): void;
  /** How many promises it waits for. */
  promises: number;
  state: "new" | "waiting" | "due" | "done";
}

/** How a call has turned out, or the ticket with which to ask again. */
type Outcome = { value: unknown } | { error: unknown } | { ticket: number };

export class WaitingRun extends Run {
  /** Whether any of the host's functions has been called. */
  hasCalled = false;
  private address = 0;
  private tasks = 0;
  private task: Task | undefined = undefined;
  /** The outcomes of the calls that returned promises, by ticket. */
  private readonly tickets: Outcome[] = [];
  private hasGivenFunctions = false;
  private isAdopted = false;
  /** Why it cannot go on. */
  private loss: Error | undefined = undefined;
  /** All that has happened, to do again if another run's overflow ends the instance. Missing if this run's did. */
  private history: { turns: Task[]; answers: [asker: unknown, outcome: Outcome][] } | undefined = {
    turns: [],
    answers: [],
  };
  /** While it does so, the answers that are still to come. */
  private replay: Iterator<[asker: unknown, outcome: Outcome], undefined> | undefined = undefined;

  constructor(
    services: Services,
    private readonly compiled: Compiled,
    private readonly input: unknown,
    private readonly variables: Variables | undefined,
  ) {
    super(services);
  }

  result(): Promise<unknown> {
    return new Promise((resolve, reject) => this.turn(this.newTask(0, [], resolve, reject)));
  }

  override wrap(number: number, arity: number): unknown {
    this.hasGivenFunctions = true;
    const wrapped = (...operands: unknown[]) =>
      new Promise((resolve, reject) => this.schedule(this.newTask(number, operands, resolve, reject)));
    return Object.assign(wrapped, { arity });
  }

  override random(): number {
    return (this.recorded("random", () => ({ value: Math.random() })) as { value: number }).value;
  }

  override answerTicket(ticket: number): number {
    return this.reply(this.recorded(ticket, () => this.tickets[ticket]));
  }

  protected override invoke(implementation: CustomFunction, self: unknown, operands: unknown[]): number {
    this.hasCalled = true;
    const call = (): Outcome => {
      try {
        const value = implementation.apply(self, operands);
        return isPromise(value) ? this.await(value, this.task as Task) : { value };
      } catch (error) {
        return { error };
      }
    };
    return this.reply(this.recorded(implementation, call));
  }

  private reply(outcome: Outcome): number {
    if ("ticket" in outcome) return (outcome.ticket << 2) | LATER;
    try {
      return "value" in outcome ? this.answer(outcome.value) : this.failure(outcome.error);
    } catch (error) {
      return this.failure(error);
    }
  }

  private recorded(asker: unknown, find: () => Outcome): Outcome {
    if (this.replay === undefined) {
      const outcome = find();
      this.history?.answers.push([asker, outcome]);
      return outcome;
    }
    const [earlier, outcome] = this.replay.next().value ?? [];
    if (earlier === asker && outcome) return outcome;
    // The data has changed, so the run would not get to where it was.
    this.history = undefined;
    return { error: undefined };
  }

  private await(promise: PromiseLike<unknown>, task: Task): Outcome {
    const ticket = this.tickets.length;
    const settle = (outcome: Outcome) => {
      this.tickets[ticket] = outcome;
      // Others that settle in the same moment share the turn.
      if (--task.promises > 0) this.schedule(task);
      else this.turn(task);
    };
    task.promises++;
    Promise.resolve(promise).then(
      (value) => settle({ value }),
      (error: unknown) => settle({ error }),
    );
    return (this.tickets[ticket] = { ticket });
  }

  private newTask(
    number: number,
    operands: unknown[],
    resolve: Task["resolve"],
    reject: Task["reject"],
  ): Task {
    return { number: this.tasks++, function: number, operands, resolve, reject, promises: 0, state: "new" };
  }

  private schedule(task: Task): void {
    if (task.state === "due" || task.state === "done") return;
    task.state = "due";
    void Promise.resolve().then(() => task.state === "due" && this.turn(task));
  }

  private turn(task: Task): void {
    if (task.state === "done") return;
    task.state = "done";
    try {
      if (this.loss) throw this.loss;
      if (this.address !== 0 && this.engine.failure) this.recover(this.engine.failure);
      this.history?.turns.push(task);
      const result = this.take(task);
      if (result === WAITING) task.state = "waiting";
      else task.resolve(result);
    } catch (error) {
      if (this.engine.failure) this.history = undefined;
      task.reject(error);
    }
    this.tidy(task.state === "done" && !this.hasGivenFunctions);
  }

  /** Frees the run if it is over, and otherwise sees that it is freed when it is garbage. */
  private tidy(isOver: boolean): void {
    const { engine, address } = this;
    if (address === 0 || engine.failure) return;
    if (isOver) engine.guard(() => engine.exports[this.isAdopted ? "finish" : "release"](address));
    else if (!this.isAdopted) engine.releaseWith(this, address);
    this.isAdopted = true;
  }

  private take(task: Task): unknown {
    const isFirst = this.address === 0;
    if (isFirst) this.writer = new Writer((this.engine = currentEngine()).inbox, this.compiled.manner);
    const { engine } = this;
    this.task = task;
    return this.compiled.within(this, () => {
      if (isFirst) this.address = this.compiled.startWaiting(engine, this.writer, this.input, this.variables);
      const operands = task.number === 0 ? 0 : this.operands(task.operands);
      return engine.guard(() => engine.exports.take_turn(this.address, task.number, task.function, operands));
    });
  }

  /** Brings the run to where it was, in a new instance and without calling any function again. */
  private recover(failure: Error): void {
    const { history } = this;
    if (history) {
      [this.address, this.isAdopted, this.replay] = [0, false, history.answers.values()];
      for (const task of history.turns) {
        try {
          this.take(task);
        } catch {
          // The task has been told of this.
        }
      }
      if (!this.replay.next().done) this.history = undefined;
      this.replay = undefined;
    }
    if (!this.history) throw (this.loss = failure);
  }
}
