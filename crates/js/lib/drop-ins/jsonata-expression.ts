// One expression of the drop-in for jsonata: its bindings, and choosing how to run it.

import { Compiled } from "../engine/compiled";
import { Definition, resolved, STRICT, Unresolved, type Manner } from "../engine/manner";
import { Run, type Services } from "../engine/run";
import { ask, WAITING } from "../engine/subject";
import { MAY_WAIT } from "../engine/tape";
import { WaitingRun } from "../engine/waiting";
import { usageError } from "../errors";
import { prepare, sourceOf, type CustomFunction } from "../settings";
import type { jsonata } from "./jsonata";
import { asJsonataError } from "./jsonata-error";

export type Bindings = Record<string, unknown>;

const OWN: Manner = { ...STRICT, keepsNature: true, calls: true, hasHoles: true };
const INHERITED: Manner = { ...OWN, inherits: "all" };
const NO_SERVICES: Services = { functions: [] };
/** How many sets of names an expression keeps a program for. */
const MOST_VARIANTS = 64;
/** The names under which the library looks for its hooks. */
const HOOK = /__(?:evaluate_entry|evaluate_exit|createFrame_push)$/;

let builtIns: Set<string> | undefined;

/** Gives the options back, if they can all be honoured. */
export function checkOptions(options: jsonata.JsonataOptions): jsonata.JsonataOptions {
  if (options.recover) unsupported("the option `recover`");
  if (options.sequence !== undefined) unsupported("the option `sequence`");
  if ((options.RegexEngine ?? RegExp) !== RegExp) unsupported("the option `RegexEngine`");
  prepare({ command: "" }, { limits: { timeout: options.timeout, calls: options.stack } });
  return options;
}

export class Expression {
  /** Any name is a variable that a run can bind, but for those of the built-in functions. */
  readonly plain: Compiled;
  /** The programs in which some of those are variables too, by these names. */
  private variants: Map<string, Compiled> | undefined = undefined;
  private assigned: Bindings | undefined = undefined;
  /** Whether a run has called a function of the host's or given one of its own, so that the next is likely to. */
  private waits = false;

  constructor(
    private readonly text: string,
    private readonly options: jsonata.JsonataOptions,
  ) {
    try {
      this.plain = this.compile([]);
    } catch (error) {
      throw asJsonataError(error, text);
    }
  }

  assign(name: string | symbol, value: unknown): void {
    const hook = HOOK.exec(typeof name === "symbol" ? (name.description ?? "") : name);
    if (hook) unsupported(`the hook \`${hook[0]}\`; the options \`timeout\` and \`stack\` limit a run`);
    (this.assigned ??= Object.create(null) as Bindings)[name as string] = value;
  }

  register(name: string, implementation: CustomFunction, signature?: string): void {
    if (typeof implementation !== "function") throw usageError(`\`${name}\` is given no function`);
    if (signature !== undefined) checkSignature(signature);
    this.assign(name, new Definition(implementation, name, signature));
  }

  evaluateSync(input: unknown, bindings: Bindings | undefined): unknown {
    try {
      const variables = this.variables(bindings);
      return this.programFor(variables).evaluate(input, variables, 0, new Run(this.services(variables)));
    } catch (error) {
      throw asJsonataError(error, this.text);
    }
  }

  evaluate(input: unknown, bindings: Bindings | undefined): Promise<unknown> {
    try {
      const variables = this.variables(bindings);
      const compiled = this.programFor(variables);
      // Most expressions call nothing of the host's, and a run that cannot wait is quicker.
      const result = this.waits ? WAITING : compiled.evaluate(input, variables, MAY_WAIT);
      if (result !== WAITING) return Promise.resolve(result);
      this.waits = true;
      const run = new WaitingRun(this.services(variables), compiled, input, variables);
      return run.result().catch((error: unknown) => this.failed(error, !run.hasCalled, input, bindings));
    } catch (error) {
      return this.failed(error, true, input, bindings);
    }
  }

  /** A run that has met a promise among its data, and has had no effect, starts again when that has resolved. */
  private async failed(
    error: unknown,
    mayRepeat: boolean,
    input: unknown,
    bindings?: Bindings,
  ): Promise<unknown> {
    if (!(mayRepeat && error instanceof Unresolved)) throw asJsonataError(error, this.text);
    resolved.set(error.promise, await error.promise);
    return this.evaluate(input, bindings);
  }

  /** Bindings come before what is assigned. */
  private variables(bindings: Bindings | undefined): Bindings | undefined {
    return bindings && this.assigned ? { ...this.assigned, ...bindings } : (bindings ?? this.assigned);
  }

  private programFor(variables: Bindings | undefined): Compiled {
    if (!variables) return this.plain;
    const { text } = this;
    builtIns ??= new Set(namesOfBuiltIns());
    // What `$eval` is given may name anything.
    const evaluates = text.includes("$eval");
    const declared = Object.keys(variables).filter(
      (name) => evaluates || (builtIns?.has(name) && text.includes(`$${name}`)),
    );
    if (declared.length === 0) return this.plain;
    const key = declared.join("\0");
    if (!this.variants || this.variants.size > MOST_VARIANTS) this.variants = new Map();
    let compiled = this.variants.get(key);
    if (!compiled) this.variants.set(key, (compiled = this.compile(declared)));
    return compiled;
  }

  private services(variables: Bindings = {}): Services {
    let environment: jsonata.Environment | undefined;
    const { options } = this;
    const focus = (input: unknown, run: Run): jsonata.Focus => {
      environment ??= {
        lookup: (name) => this.lookup(name, variables),
        bind: () => unsupported("`environment.bind`"),
        timestamp: new Date(run.now()),
        async: run instanceof WaitingRun,
      };
      return { environment, input, options, createSequence: (...item) => item };
    };
    return { functions: [], timeout: options.timeout, focus };
  }

  private lookup(name: string | symbol, variables: Bindings): unknown {
    if (!Object.hasOwn(variables, name)) {
      const isOwn =
        typeof name === "string" &&
        this.text.match(/(?<=\$)[^\s.[\]{}(),@#;:?+\-*/%|=<>^&!~]+/g)?.includes(name);
      return isOwn ? unsupported("looking up an expression's own variable") : undefined;
    }
    const value = variables[name as string];
    return value instanceof Definition ? value.implementation : value;
  }

  private compile(declared: string[]): Compiled {
    const { timeout, stack, edition, inherited } = this.options;
    const request = {
      command: "compile",
      dialect: "jsonata",
      program: sourceOf(this.text),
      isOpen: true,
      declared,
      options: edition === undefined ? undefined : { edition },
      limits: stack === undefined ? undefined : { calls: Math.min(stack, Number.MAX_VALUE) },
    };
    const services = timeout === undefined ? NO_SERVICES : { functions: [], timeout };
    return new Compiled(request, { services, manner: inherited ? INHERITED : OWN });
  }
}

function namesOfBuiltIns(): string[] {
  const names = ask({ command: "operators", dialect: "jsonata" }, { services: NO_SERVICES, manner: STRICT });
  return (names as string[]).map((name) => name.slice(1));
}

const validSignatures = new Set<string>();

/** Throws what the parser makes of a signature. */
function checkSignature(signature: string): void {
  if (!validSignatures.has(signature)) new Expression(`function()${signature}{0}`, {});
  validSignatures.add(signature);
}

function unsupported(what: string): never {
  throw usageError(`jsonglot/jsonata does not support ${what}`);
}
