import type { Compiled } from "./compiled";
import { currentEngine, type Engine } from "./engine";
import { STRICT } from "./manner";
import { toPlan, type Described } from "./plan";
import { Run } from "./run";
import { send, Subject } from "./subject";

/** A rule set in the module's memory. It is built when it is first asked something, and then follows each change. */
export class RuleIndex extends Subject {
  private readonly rules = new Map<string, Compiled>();
  /** Those of the rules that need JavaScript. */
  private readonly hosted = new Map<string, Compiled>();
  private isPlanned = false;

  constructor() {
    super({ services: { functions: [] }, manner: { ...STRICT } });
  }

  change(name: string, rule: Compiled | undefined): void {
    const engine = currentEngine();
    if (engine.id === this.engineId) this.tell(engine, this.address, name, rule);
    if (rule) this.rules.set(name, rule);
    else this.rules.delete(name);
    if (rule && !rule.isPlain) this.hosted.set(name, rule);
    else this.hosted.delete(name);
    if (rule) this.widen(rule);
    this.isPlanned = false;
  }

  /** Gives what `src/rule_set.rs` answers, and the run whose faults are in that. */
  search(event: unknown, flags: number): [unknown, Run] {
    const engine = currentEngine();
    this.addressIn(engine);
    if (!this.isPlanned) {
      this.plan = toPlan(this.ask({ command: "plan" }, undefined, engine) as Described);
      const hosted = [...this.hosted.values()];
      const timeout = hosted.reduce(
        (least, rule) => Math.min(least, rule.services.timeout ?? Infinity),
        Infinity,
      );
      const members = new Map(hosted.map((rule) => [rule.owner, rule.services]));
      this.services = { functions: [], timeout: timeout < Infinity ? timeout : undefined, members };
      this.isPlanned = true;
    }
    const run = new Run(this.services);
    return [this.evaluate(event, undefined, flags, run, engine), run];
  }

  protected build(engine: Engine): number {
    const address = send(engine, 0, { command: "rule set" }, STRICT, new Run(this.services)) as number;
    for (const [name, rule] of this.rules) this.tell(engine, address, name, rule);
    this.isPlanned = false;
    return address;
  }

  private tell(engine: Engine, address: number, name: string, rule: Compiled | undefined): void {
    const other = rule?.addressIn(engine);
    send(engine, address, { command: "change", name }, STRICT, new Run(this.services), other);
  }

  /** An event is taken in a way that suits every rule. */
  private widen({ manner }: Compiled): void {
    this.manner.depth = Math.max(this.manner.depth, manner.depth);
    this.manner.hasBigInts ||= manner.hasBigInts;
  }
}
