import { RuleIndex } from "./engine/rule-index";
import { AS_TEXT, ONLY_FIRST, WITH_RESULTS } from "./engine/tape";
import { usageError, type Fault, type JsonglotError } from "./errors";
import { JsonText } from "./json-text";
import { Program } from "./program";

/** What matched an event, in the order of the rules. */
export type Matches<T> = T[] & {
  /** The rules that failed or reached a limit, by name. One that the index rules out does not run. */
  readonly failures: Map<string, JsonglotError>;
};

/**
 * A map of compiled programs of any dialects, indexed to find those that match an event.
 * An event is a value, or JSON as a `JsonText`.
 */
export class RuleSet extends Map<string, Program> {
  #index = new RuleIndex();

  constructor(rules: Iterable<readonly [string, Program]> = []) {
    super();
    for (const [name, program] of rules) this.set(name, program);
  }

  /** The names of the rules whose result their dialect counts as true. */
  matches(event: unknown): Matches<string> {
    return this.#search(event, 0);
  }

  /** The name and the result of each rule that matches. */
  results(event: unknown): Matches<[name: string, result: unknown]> {
    return this.#search(event, WITH_RESULTS);
  }

  /** Like `results`, but it stops at the first rule that matches, as a decision table does. */
  first(event: unknown): Matches<[name: string, result: unknown]> {
    return this.#search(event, WITH_RESULTS | ONLY_FIRST);
  }

  /** The names of the rules that cost time on every event. */
  unindexed(): string[] {
    return this.#index.ask({ command: "unindexed" }) as string[];
  }

  override set(name: string, program: Program): this {
    if (typeof name !== "string" || !name.isWellFormed()) throw usageError("a rule's name must be a string");
    if (!(program instanceof Program)) throw usageError(`the rule \`${name}\` must be a compiled program`);
    this.#index.change(name, program.compiled);
    return super.set(name, program);
  }

  override delete(name: string): boolean {
    if (this.has(name)) this.#index.change(name, undefined);
    return super.delete(name);
  }

  override clear(): void {
    this.#index = new RuleIndex();
    super.clear();
  }

  #search<T>(event: unknown, flags: number): Matches<T> {
    if (event === undefined) throw usageError("there is no event");
    const isText = event instanceof JsonText;
    const [answer, run] = this.#index.search(isText ? event.text : event, isText ? flags | AS_TEXT : flags);
    const [found, failed] = answer as [T[], [string, Fault][]];
    const failures = new Map(failed.map(([name, fault]) => [name, run.error(fault)]));
    return Object.defineProperty(found, "failures", { value: failures }) as Matches<T>;
  }
}
