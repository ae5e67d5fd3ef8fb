// Finds what was compiled for a rule by its contents, so it does not matter which object holds them, or held them.
//
// A rule is a sequence of tokens, and the cache is a trie of those. Where rules have had many different literals, any
// further one becomes a variable, so that a host which writes its values into its rules needs no program for each.

import type { Compiled } from "../engine/compiled";

/** The cache is emptied when it has taken about this many bytes, in JavaScript and in the module together. */
const MOST_BYTES = 24 << 20;
const NODE_BYTES = 160;
const PROGRAM_BYTES = 4000;
const PROGRAM_BYTES_PER_TOKEN = 300;
/** How many different literals one place has before the rest are variables. A path is much slower as a variable. */
const MOST_LITERALS = 32;
const MOST_PATHS = 1024;
/** A longer array of scalars is a variable. */
const LONG = 32;

// The kinds of token.
const SCALAR = 0;
/** An array, with its length. Its items follow. */
const ARRAY = 1;
/** An operation, with its operator. Its operands follow. */
const OPERATION = 2;
/** A literal that the run is given as a variable. So is any that JSON cannot spell. */
const VARIABLE = 3;
const UNDEFINED = 4;

/** Most nodes have one child, which is found without hashing. */
class Node {
  first: Node | undefined = undefined;
  /** The token again, by its kind. Comparing values of one type is quicker. */
  readonly operator: string | undefined;
  readonly length: number;
  /** The other children, by kind and token. */
  others: (Map<unknown, Node> | undefined)[] | undefined = undefined;
  compiled: Compiled | undefined = undefined;

  constructor(
    readonly parent: Node | undefined,
    readonly kind: number,
    readonly token: unknown,
  ) {
    this.operator = kind === OPERATION ? (token as string) : undefined;
    this.length = kind === ARRAY ? (token as number) : -1;
  }
}

/** Writes a rule as JSON, with each operator under another name. */
type Spell = (rename: (name: string) => string) => string;

export class RuleCache {
  /** The values of the variables of the last rule that was looked up, which are named by their positions. */
  literals: unknown[] | undefined = undefined;
  private root = new Node(undefined, -1, undefined);
  private programs: Compiled[] = [];
  private bytes = 0;

  constructor(private readonly compile: (spell: Spell) => Compiled) {}

  get(rule: unknown): Compiled {
    if (this.bytes > MOST_BYTES) this.clear();
    this.literals = undefined;
    const node = this.walk(this.root, rule, false);
    return node.compiled ?? this.add(node);
  }

  clear(): void {
    for (const program of this.programs) program.finish();
    [this.root, this.programs, this.bytes] = [new Node(undefined, -1, undefined), [], 0];
  }

  private add(last: Node): Compiled {
    const tokens: Node[] = [];
    for (let node = last; node.parent; node = node.parent) tokens.push(node);
    this.bytes += PROGRAM_BYTES + PROGRAM_BYTES_PER_TOKEN * tokens.length;
    last.compiled = this.compile((rename) => {
      const text = spell(tokens, rename, { variables: 0 });
      this.bytes += 4 * text.length;
      return text;
    });
    this.programs.push(last.compiled);
    return last.compiled;
  }

  private walk(node: Node, rule: unknown, isOperands: boolean): Node {
    // An operation is followed by its operands, without a further call.
    while (typeof rule === "object" && rule !== null) {
      if (Array.isArray(rule)) return this.array(node, rule, isOperands);
      let operator: string | undefined;
      let operands: unknown;
      for (const key in rule) {
        if (operator !== undefined) return this.variable(node, rule);
        operator = key;
        operands = rule[key as never];
      }
      if (operator === undefined) return this.variable(node, rule);
      const { first } = node;
      node = first?.operator === operator ? first : this.step(node, OPERATION, operator);
      rule = operands;
      isOperands = true;
    }
    return this.scalar(node, rule);
  }

  private array(node: Node, items: unknown[], isOperands: boolean): Node {
    const { length } = items;
    if (length > LONG && !isOperands && items.every(isScalar)) return this.variable(node, items.slice());
    const { first } = node;
    node = first?.length === length ? first : this.step(node, ARRAY, length);
    for (let at = 0; at < length; at++) {
      const item = items[at];
      node = typeof item === "object" ? this.walk(node, item, false) : this.scalar(node, item);
    }
    return node;
  }

  private scalar(node: Node, value: unknown): Node {
    const { first } = node;
    // The two zeros are equal, but are not the same literal.
    const isFirst = first?.kind === SCALAR && first.token === value && (value !== 0 || 1 / value > 0);
    return isFirst ? first : this.otherScalar(node, value);
  }

  private otherScalar(node: Node, value: unknown): Node {
    if (value === undefined) return this.step(node, UNDEFINED, 0);
    const isSpelled =
      typeof value === "number" ? Number.isFinite(value) && !Object.is(value, -0) : isScalar(value);
    if (!isSpelled) return this.variable(node, value);
    const known = node.others?.[SCALAR];
    const child = known?.get(value);
    if (child) return child;
    const operation = node.kind === ARRAY ? node.parent : node;
    const isPath = operation?.kind === OPERATION && operation.token === "var";
    const isFull = (known?.size ?? 0) >= (isPath ? MOST_PATHS : MOST_LITERALS);
    return isFull ? this.variable(node, value) : this.branch(node, SCALAR, value);
  }

  private variable(node: Node, value: unknown): Node {
    if (this.literals === undefined) this.literals = [value];
    else this.literals.push(value);
    return this.step(node, VARIABLE, 0);
  }

  private step(node: Node, kind: number, token: unknown): Node {
    const { first } = node;
    if (first?.kind === kind && first.token === token) return first;
    return node.others?.[kind]?.get(token) ?? this.branch(node, kind, token);
  }

  private branch(node: Node, kind: number, token: unknown): Node {
    const child = new Node(node, kind, token);
    this.bytes += NODE_BYTES + (typeof token === "string" ? 2 * token.length : 0);
    if (node.first === undefined) node.first = child;
    else ((node.others ??= [])[kind] ??= new Map()).set(token, child);
    return child;
  }
}

function isScalar(value: unknown): boolean {
  return (
    typeof value === "string" || typeof value === "number" || typeof value === "boolean" || value === null
  );
}

/** The JSON of the rule that the last of the tokens starts. It takes that rule's tokens off. */
function spell(tokens: Node[], rename: (name: string) => string, count: { variables: number }): string {
  const { kind, token } = tokens.pop() as Node;
  const next = () => spell(tokens, rename, count);
  if (kind === ARRAY) return `[${Array.from({ length: token as number }, next).join()}]`;
  if (kind === OPERATION) return `{${JSON.stringify(rename(token as string))}:${next()}}`;
  if (kind === VARIABLE) return `{"$var":"${count.variables++}"}`;
  // No operands give JavaScript's `undefined`.
  return kind === UNDEFINED ? `{"and":[]}` : JSON.stringify(token);
}
