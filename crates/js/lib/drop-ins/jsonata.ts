// The interface of jsonata 2.

import { Compiled } from "../engine/compiled";
import { Run, type CustomFunction } from "../engine/run";
import { usageError } from "../errors";
import { prepare, sourceOf } from "../settings";
import { usesThis } from "./host";
import { asJsonataError } from "./jsonata-error";
import { Replay } from "./replay";

/* eslint-disable @typescript-eslint/no-explicit-any -- as in the library's own types */

/** Compiles an expression. */
export function jsonata(text: string, options: jsonata.JsonataOptions = {}): jsonata.Expression {
  const expression = new Expression(text, options);
  // The library's methods need no `this`, so they can be passed around.
  return {
    evaluate: ((input: unknown, bindings?: Bindings, callback?: Callback) => {
      const result = expression.evaluate(input, bindings);
      if (typeof callback !== "function") return result;
      return result.then((value) => callback(null, value), callback);
    }) as jsonata.Expression["evaluate"],
    evaluateSync: (input, bindings) => expression.evaluateSync(input, bindings),
    assign: (name, value) => expression.assign(name, value),
    registerFunction: (name, implementation, signature) =>
      expression.register(name, implementation, signature),
    ast: () => unsupported("`ast()`"),
  };
}

// eslint-disable-next-line @typescript-eslint/no-namespace -- where the library has its types
export declare namespace jsonata {
  interface JsonataOptions {
    /** In milliseconds. */
    timeout?: number;
    /** How deeply calls can nest. */
    stack?: number;
    /** Not used: regular expressions run on the engine's own, which the limits bound. */
    RegexEngine?: RegExpConstructor;
  }

  interface JsonataError extends Error {
    code: string;
    position: number;
    token: string;
  }

  interface Environment {
    /** Finds what the host has bound. */
    lookup(name: string): any;
    readonly timestamp: Date;
  }

  interface Focus {
    readonly environment: Environment;
    readonly input: any;
  }

  interface Expression {
    evaluate(input?: any, bindings?: Record<string, any>): Promise<any>;
    evaluate(
      input: any,
      bindings: Record<string, any> | undefined,
      callback: (error: JsonataError, result: any) => void,
    ): void;
    /** Gives the result at once. The host's functions cannot return promises, nor do those that they are given. */
    evaluateSync(input?: any, bindings?: Record<string, any>): any;
    assign(name: string, value: any): void;
    registerFunction(
      name: string,
      implementation: (this: Focus, ...operands: any[]) => any,
      signature?: string,
    ): void;
    /** Throws: there is no such tree here. */
    ast(): never;
  }
}

/* eslint-enable @typescript-eslint/no-explicit-any */

type Bindings = Record<string, unknown>;
type Callback = (error: unknown, result?: unknown) => void;

/** A function with what the engine is told of it. */
class Definition {
  constructor(
    readonly implementation: CustomFunction,
    /** If not, its `this` is the context itself. */
    readonly isRegistered: boolean,
    readonly signature?: string,
  ) {}
}

/** How many sets of names an expression keeps a program for. */
const MOST_VARIANTS = 64;

class Expression {
  private readonly assigned = new Map<string, unknown>();
  /** Which names are bound, and to what kind of thing, is settled when compiling. So each such set has its program. */
  private readonly variants = new Map<string, Compiled>();
  private readonly plain: Compiled;
  private readonly limits;

  constructor(
    private readonly text: string,
    options: jsonata.JsonataOptions & { recover?: boolean; sequence?: number },
  ) {
    if (typeof text !== "string") throw usageError("an expression must be a string");
    if (options.recover) unsupported("the option `recover`");
    if (options.sequence !== undefined) unsupported("the option `sequence`");
    this.limits = { timeout: options.timeout, calls: options.stack };
    try {
      this.plain = this.compile([], []);
    } catch (error) {
      throw asJsonataError(error, text);
    }
  }

  assign(name: string, value: unknown): void {
    this.assigned.set(name, value);
  }

  register(name: string, implementation: CustomFunction, signature?: string): void {
    if (typeof implementation !== "function") throw usageError(`\`${name}\` is given no function`);
    if (signature !== undefined) jsonata(`function()${signature}{0}`);
    this.assigned.set(name, new Definition(implementation, true, signature));
  }

  async evaluate(input: unknown, bindings?: Bindings): Promise<unknown> {
    let run: Run | undefined;
    try {
      if (!bindings && this.assigned.size === 0) return this.plain.evaluate(input, undefined, 0);
      const { compiled, variables, services, time } = this.bind(bindings);
      if (services.functions.length === 0)
        return compiled.evaluate(input, variables, 0, (run = new Run(services)));
      const replay = (run = new Replay(services, compiled, compiled.snapshot(input, variables), time));
      return await replay.result();
    } catch (error) {
      throw asJsonataError(error, this.text, run);
    }
  }

  evaluateSync(input: unknown, bindings?: Bindings): unknown {
    let run: Run | undefined;
    try {
      if (!bindings && this.assigned.size === 0) return this.plain.evaluate(input, undefined, 0);
      const { compiled, variables, services } = this.bind(bindings);
      return compiled.evaluate(input, variables, 0, (run = new Run(services)));
    } catch (error) {
      throw asJsonataError(error, this.text, run);
    }
  }

  /** What one run needs. */
  private bind(bindings: Bindings | undefined) {
    const bound = new Map(this.assigned);
    for (const name in bindings) bound.set(name, bindings[name]);
    const values: [string, unknown][] = [];
    const definitions: [string, Definition][] = [];
    for (const [name, value] of bound) {
      if (!this.mentions(name) && !this.mentions("eval")) continue;
      if (value instanceof Definition) definitions.push([name, value]);
      else if (typeof value === "function")
        definitions.push([name, new Definition(value as CustomFunction, false)]);
      else values.push([name, value]);
    }
    const time = Date.now();
    const functions = definitions.map(([, { implementation, isRegistered }]): CustomFunction => {
      if (!usesThis(implementation)) return implementation;
      const environment = this.environment(bound, time);
      return (input: unknown, ...operands: unknown[]) =>
        implementation.apply(isRegistered ? { input, environment } : input, operands);
    });
    const compiled = this.variant(
      values.map(([name]) => name),
      definitions,
    );
    return { compiled, variables: Object.fromEntries(values), services: { functions, ...this.limits }, time };
  }

  private mentions(name: string): boolean {
    return this.text.includes(`$${name}`);
  }

  private environment(bound: Map<string, unknown>, time: number) {
    const lookup = (name: string) => {
      if (!bound.has(name) && this.mentions(name)) unsupported("looking up an expression's own variable");
      const value = bound.get(name);
      return value instanceof Definition ? value.implementation : value;
    };
    return { lookup, bind: () => unsupported("`environment.bind`"), timestamp: new Date(time) };
  }

  private variant(declared: string[], definitions: [string, Definition][]): Compiled {
    if (declared.length + definitions.length === 0) return this.plain;
    const functions = definitions.map(([name, { implementation, signature }]) => {
      return { name, signature, arity: implementation.length, hasContext: usesThis(implementation) };
    });
    const key = JSON.stringify([declared, functions]);
    let compiled = this.variants.get(key);
    if (!compiled) {
      if (this.variants.size >= MOST_VARIANTS) this.variants.clear();
      this.variants.set(key, (compiled = this.compile(declared, functions)));
    }
    return compiled;
  }

  private compile(declared: string[], functions: object[]): Compiled {
    const settings = { dialect: "jsonata", limits: this.limits } as const;
    const [request, { services, manner }] = prepare(
      { command: "compile", program: sourceOf(this.text) },
      settings,
    );
    const context = { services, manner: { ...manner, isLenient: true, holdsAll: functions.length > 0 } };
    return new Compiled({ ...request, declared, functions }, context);
  }
}

function unsupported(what: string): never {
  throw usageError(`jsonglot/jsonata does not support ${what}`);
}
