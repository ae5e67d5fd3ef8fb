// Finds what was compiled for a rule by its contents, so it does not matter which object holds them, or held them.

/** The cache is emptied when it has this many nodes, or programs. */
const MOST_NODES = 2_000_000;
const MOST_PROGRAMS = 20_000;

// A rule is a sequence of tokens of these kinds. That of an array or an object is its size.
const SCALAR = 0;
const MINUS_ZERO = 1;
const ARRAY = 2;
const OBJECT = 3;
/** An object with one key needs no token but this. */
const KEY = 4;
/** What `toJSON` gave. */
const CONVERTED = 5;

/** A node of a trie of rules. Most have one child, which is found without hashing. */
class Node<T> {
  kind = -1;
  token: unknown = undefined;
  child: Node<T> = this;
  /** The other children, by kind and token. */
  others: (Map<unknown, Node<T>> | undefined)[] | undefined = undefined;
  value: T | undefined = undefined;
}

export class RuleCache<T> {
  private root = new Node<T>();
  private nodes = 0;
  private programs = 0;

  constructor(private readonly make: (rule: unknown) => T) {}

  get(rule: unknown): T {
    const node = this.walk(this.root, rule);
    if (node.value !== undefined) return node.value;
    if (this.nodes > MOST_NODES || ++this.programs > MOST_PROGRAMS) this.clear();
    return (node.value = this.make(rule));
  }

  clear(): void {
    [this.root, this.nodes, this.programs] = [new Node(), 0, 0];
  }

  private walk(node: Node<T>, rule: unknown): Node<T> {
    if (typeof rule !== "object" || rule === null)
      return this.step(node, Object.is(rule, -0) ? MINUS_ZERO : SCALAR, rule);
    if (Array.isArray(rule)) {
      node = this.step(node, ARRAY, rule.length);
      for (let at = 0; at < rule.length; at++) node = this.walk(node, rule[at]);
      return node;
    }
    const members = rule as Record<string, unknown>;
    let size = 0;
    let last = "";
    let value: unknown;
    for (const key in members) {
      size++;
      last = key;
      value = members[key];
    }
    if (size === 1) return this.walk(this.step(node, KEY, last), value);
    // A date, for one, has contents that are not in its keys.
    if ("toJSON" in members) return this.step(node, CONVERTED, JSON.stringify(members));
    node = this.step(node, OBJECT, size);
    for (const key in members) node = this.walk(this.step(node, KEY, key), members[key]);
    return node;
  }

  private step(node: Node<T>, kind: number, token: unknown): Node<T> {
    return node.kind === kind && node.token === token ? node.child : this.branch(node, kind, token);
  }

  private branch(node: Node<T>, kind: number, token: unknown): Node<T> {
    let child = node.others?.[kind]?.get(token);
    if (child) return child;
    child = new Node();
    this.nodes++;
    // NaN equals nothing, but a map finds it.
    if (node.kind < 0 && !Number.isNaN(token)) [node.kind, node.token, node.child] = [kind, token, child];
    else ((node.others ??= [])[kind] ??= new Map()).set(token, child);
    return child;
  }
}
