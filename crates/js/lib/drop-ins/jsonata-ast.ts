// An expression's syntax tree, in the shape that the jsonata library gives it.

import type { Compiled } from "../engine/compiled";

/** As the library declares it. Its trees have further kinds and members, such as `path` and `body`, and so do these. */
export interface ExprNode {
  type:
    | "binary"
    | "unary"
    | "function"
    | "partial"
    | "lambda"
    | "condition"
    | "transform"
    | "block"
    | "name"
    | "parent"
    | "string"
    | "number"
    | "template"
    | "value"
    | "wildcard"
    | "descendant"
    | "variable"
    | "regexp"
    | "operator"
    | "error";
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- as in the library's own types
  value?: any;
  /** The offset of the end of the node's token. */
  position?: number;
  arguments?: ExprNode[];
  name?: string;
  procedure?: ExprNode;
  steps?: ExprNode[];
  expressions?: ExprNode[];
  stages?: ExprNode[];
  parts?: (string | { expression: ExprNode; position: number })[];
  lhs?: ExprNode | ExprNode[] | [ExprNode, ExprNode][];
  rhs?: ExprNode;
}

/** @internal */
export function astOf(compiled: Compiled): ExprNode {
  const tree = compiled.ask({ command: "ast" });
  // The module sends JSON, which has neither regular expressions nor members that are undefined.
  const parts = [tree as Record<string, unknown>];
  for (const part of parts) {
    for (const child of Object.values(part)) {
      if (typeof child === "object" && child !== null) parts.push(child as typeof part);
    }
    if (part.type === "regex") {
      const [pattern, flags] = part.value as [string, string];
      part.value = new RegExp(pattern, `${flags}g`);
    } else if (part.type === "function" || part.type === "partial") {
      Object.assign(part, { name: undefined, position: part.position });
    } else if (part.type === "lambda" && !part.thunk) part.signature ??= undefined;
    else if (part.type === "apply") part.keepArray ??= undefined;
  }
  return tree as ExprNode;
}
