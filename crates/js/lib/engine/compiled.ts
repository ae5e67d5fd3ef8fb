import { currentEngine, type Engine } from "./engine";
import type { Saved } from "./inbox";
import { toPlan, type Described } from "./plan";
import { Run } from "./run";
import { send, Subject, type Context, type Request } from "./subject";
import { Writer } from "./writer";

/** As `src/compiled.rs` sends it. */
type Answer = [
  dialect: string,
  timeoutCode: string,
  depthCode: string,
  memoryCode: string,
  input: Described,
  variables: [name: string, plan: Described][],
  address: number,
];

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
    if (writer.hasBigInts) this.manner = { ...this.manner, hasBigInts: true };
    this.addressIn(engine);
  }

  protected build(engine: Engine): number {
    const answer = send(engine, 0, this.request, this.manner, new Run(this.services)) as Answer;
    const [dialect, timeout, depth, memory, input, variables, address] = answer;
    if (this.engineId === 0) {
      this.dialect = dialect;
      this.codes = { timeout, depth, memory };
      this.plan = toPlan(input);
      // A name that is a number finds an array's item faster as one.
      this.variables = variables.map(([name, plan]) => ({
        name: String(Number(name)) === name ? Number(name) : name,
        plan: toPlan(plan),
      }));
    }
    return address;
  }
}
