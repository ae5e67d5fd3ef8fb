// The interface of jsonata 2.

import { usageError } from "../errors";
import { astOf, type ExprNode as Node } from "./jsonata-ast";
import { checkOptions, Expression, type Bindings } from "./jsonata-expression";

/* eslint-disable @typescript-eslint/no-explicit-any -- as in the library's own types */

type Callback = (error: unknown, result?: unknown) => void;

let defaults: jsonata.JsonataOptions = {};

/** Compiles an expression. */
export function jsonata(text: string, options?: jsonata.JsonataOptions): jsonata.Expression {
  if (typeof text !== "string") throw usageError("an expression must be a string");
  const expression = new Expression(text, options ? checkOptions({ ...defaults, ...options }) : defaults);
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
    ast: () => astOf(expression.plain),
    errors: () => undefined,
  };
}

/** Sets the options of all expressions that are compiled from now on, for a host that cannot pass any. */
jsonata.setDefaults = (options: jsonata.JsonataOptions): void => {
  defaults = checkOptions({ ...options });
};

// eslint-disable-next-line @typescript-eslint/no-namespace -- where the library has its types
export declare namespace jsonata {
  interface JsonataOptions {
    /** In milliseconds. */
    timeout?: number;
    /** How deeply calls can nest. */
    stack?: number;
    /** Whether a path finds the getters and methods that an object inherits. */
    inherited?: boolean;
    /** The release whose answers are given where releases differ, by default 2.2. */
    edition?: "2.2" | "2.3";
    /** Only `RegExp` itself is supported. Regular expressions run on the engine's own, which the limits bound. */
    RegexEngine?: RegExpConstructor;
    /** Not supported. */
    recover?: boolean;
    /** Not supported. */
    sequence?: number;
  }

  type ExprNode = Node;

  interface JsonataError extends Error {
    code: string;
    position: number;
    token: string;
  }

  interface Environment {
    /** Finds what the host has bound. */
    lookup(name: string | symbol): any;
    /** Not supported. */
    bind(name: string | symbol, value: any): void;
    readonly async: boolean;
    readonly timestamp: Date;
  }

  interface Focus {
    readonly environment: Environment;
    readonly input: any;
    readonly options: JsonataOptions;
    createSequence(...item: [any?]): any[];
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
    /** Nothing, since an expression with a fault does not compile. */
    errors(): undefined;
  }
}

/* eslint-enable @typescript-eslint/no-explicit-any */
