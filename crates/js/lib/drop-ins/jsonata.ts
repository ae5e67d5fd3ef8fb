// The interface of jsonata 2.

import { Compiled } from "../engine/compiled";
import { Run, type CustomFunction } from "../engine/run";
import { usageError } from "../errors";
import { prepare, sourceOf } from "../settings";
import { usesThis } from "./host";
import { astOf, type ExprNode as Node } from "./jsonata-ast";
import { asJsonataError } from "./jsonata-error";
import { Replay } from "./replay";

/* eslint-disable @typescript-eslint/no-explicit-any -- as in the library's own types */

/** Compiles an expression. */
export function jsonata(text: string, options: jsonata.JsonataOptions = {}): jsonata.Expression {
  const expression = new Expression(text, options);
  // The library's methods need no `this`, so they can be passed around.
  return {
    evaluate: ((input: unknown, bindings?: Bindings, callback?: Callback) => {
      const result = new Promise((resolve) => resolve(expression.evaluate(input, bindings, true)));
      if (typeof callback !== "function") return result;
      return result.then((value) => callback(null, value), callback);
    }) as jsonata.Expression["evaluate"],
    evaluateSync: (input, bindings) => expression.evaluate(input, bindings, false),
    assign: (name, value) => expression.assign(name, value),
    registerFunction: (name, implementation, signature) =>
      expression.register(name, implementation, signature),
    ast: () => astOf(expression.plain),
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

  type ExprNode = Node;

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
    ast(): ExprNode;
  }
}

/* eslint-enable @typescript-eslint/no-explicit-any */

type Bindings = Record<string, unknown>;
type Callback = (error: unknown, result?: unknown) => void;

/** A function of the host's. */
class Definition {
  /** What the engine is told of it. */
  readonly parameters;
  readonly key: string;

  constructor(
    readonly implementation: CustomFunction,
    /** If not, its `this` is the context itself. */
    readonly isRegistered: boolean,
    signature?: string,
  ) {
    const [arity, hasContext] = [implementation.length, usesThis(implementation)];
    this.parameters = { arity, hasContext, signature };
    this.key = `${arity} ${hasContext ? "this" : ""} ${signature ?? ""}`;
  }
}

/** What may be a variable: a name runs to the next space or operator. */
const VARIABLE = /\$(?=([^\s.[\]{}(),@#;:?+\-*/%|=<>^&!~]+))/g;
/** How many sets of names an expression keeps a program for. */
const MOST_VARIANTS = 64;

class Expression {
  private readonly assigned = new Map<string, unknown>();
  /** Which names are bound, and to what kind of thing, is settled when compiling. So each such set has its program. */
  private readonly variants = new Map<string, Compiled>();
  readonly plain: Compiled;
  private readonly mentioned: string[];
  private readonly limits;

  constructor(
    private readonly text: string,
    options: jsonata.JsonataOptions & { recover?: boolean; sequence?: number },
  ) {
    if (typeof text !== "string") throw usageError("an expression must be a string");
    if (options.recover) unsupported("the option `recover`");
    if (options.sequence !== undefined) unsupported("the option `sequence`");
    this.limits = { timeout: options.timeout, calls: options.stack };
    this.mentioned = [...new Set(Array.from(text.matchAll(VARIABLE), ([, name]) => name))];
    try {
      this.plain = this.compile([], []);
    } catch (error) {
      throw asJsonataError(error, text);
    }
    this.variants.set("", this.plain);
  }

  assign(name: string, value: unknown): void {
    this.assigned.set(name, value);
  }

  register(name: string, implementation: CustomFunction, signature?: string): void {
    if (typeof implementation !== "function") throw usageError(`\`${name}\` is given no function`);
    if (signature !== undefined) checkSignature(signature);
    this.assigned.set(name, new Definition(implementation, true, signature));
  }

  /** Gives the result or, if it may wait and has functions to wait for, a promise. */
  evaluate(input: unknown, bindings: Bindings | undefined, mayWait: boolean): unknown {
    let run: Run | undefined;
    const fail = (error: unknown) => {
      throw asJsonataError(error, this.text, run);
    };
    try {
      if (!bindings && this.assigned.size === 0) return this.plain.evaluate(input, undefined, 0);
      const time = Date.now();
      const { compiled, variables, functions } = this.bind(bindings ?? {}, time);
      const services = { functions, timeout: this.limits.timeout };
      if (!mayWait || functions.length === 0)
        return compiled.evaluate(input, variables, 0, (run = new Run(services)));
      const replay = (run = new Replay(services, compiled, compiled.snapshot(input, variables), time));
      return replay.result().catch(fail);
    } catch (error) {
      return fail(error);
    }
  }

  /** What one run needs. */
  private bind(bindings: Bindings, time: number) {
    const variables = Object.create(null) as Bindings;
    const functions: CustomFunction[] = [];
    const described: object[] = [];
    let key = "";
    const canNameAny = this.mentioned.includes("eval");
    for (const name of canNameAny
      ? new Set([...this.assigned.keys(), ...Object.keys(bindings)])
      : this.mentioned) {
      const isGiven = Object.hasOwn(bindings, name);
      if (!isGiven && !this.assigned.has(name)) continue;
      let value = isGiven ? bindings[name] : this.assigned.get(name);
      if (typeof value === "function") value = new Definition(value as CustomFunction, false);
      if (value instanceof Definition) {
        functions.push(
          value.parameters.hasContext ? this.withThis(value, bindings, time) : value.implementation,
        );
        described.push({ name, ...value.parameters });
      } else variables[name] = value;
      key += `${name}\0${value instanceof Definition ? value.key : ""}\0`;
    }
    let compiled = this.variants.get(key);
    if (!compiled) {
      if (this.variants.size >= MOST_VARIANTS) this.variants.clear();
      this.variants.set(key, (compiled = this.compile(Object.keys(variables), described)));
    }
    return { compiled, variables, functions };
  }

  /** The engine gives the context before the other operands. */
  private withThis(
    { implementation, isRegistered }: Definition,
    bindings: Bindings,
    time: number,
  ): CustomFunction {
    const lookup = (name: string) => {
      if (Object.hasOwn(bindings, name)) return bindings[name];
      const isOwn = !this.assigned.has(name) && this.mentioned.includes(name);
      const value = isOwn ? unsupported("looking up an expression's own variable") : this.assigned.get(name);
      return value instanceof Definition ? value.implementation : value;
    };
    const environment = { lookup, bind: () => unsupported("`environment.bind`"), timestamp: new Date(time) };
    return (input: unknown, ...operands: unknown[]) =>
      implementation.apply(isRegistered ? { input, environment } : input, operands);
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

const validSignatures = new Set<string>();

/** Throws what the parser makes of a signature. */
function checkSignature(signature: string): void {
  if (!validSignatures.has(signature)) jsonata(`function()${signature}{0}`);
  validSignatures.add(signature);
}

function unsupported(what: string): never {
  throw usageError(`jsonglot/jsonata does not support ${what}`);
}
