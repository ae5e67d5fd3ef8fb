import { currentEngine, type Engine } from "./engine";
import type { Saved } from "./inbox";
import { toPlan, type Described } from "./plan";
import { Run } from "./run";
import { send, Subject, type Context, type Request } from "./subject";
import { Writer } from "./writer";

interface Answer {
  address: number;
  dialect: string;
  plan: Described;
  variables: Described;
  codes: Subject["codes"];
}

let programs = 0;

/** A program in the module's memory. */
export class Compiled extends Subject {
  /** What tells it from the others in a rule set. */
  readonly owner = ++programs;
  dialect = "";
  /** It is compiled from this in each instance, whatever has become of its settings. */
  private readonly request: Saved;

  constructor(request: Request, context: Context) {
    super(context);
    const engine = currentEngine();
    const writer = new Writer(engine.inbox, this.manner);
    this.request = engine.inbox.saving(() => writer.request({ ...request, owner: this.owner }));
    this.manner = { ...this.manner, hasBigInts: writer.hasBigInts };
    this.addressIn(engine);
  }

  protected build(engine: Engine): number {
    const answer = send(engine, 0, this.request, this.manner, new Run(this.services)) as Answer;
    if (this.engineId === 0) {
      [this.plan, this.variables] = [toPlan(answer.plan), toPlan(answer.variables)];
      ({ dialect: this.dialect, codes: this.codes } = answer);
    }
    return answer.address;
  }
}
