// Finds what was compiled for a rule by its contents, so it does not matter which object holds them, or held them.

/** The cache is emptied when it has this many nodes, or programs. */
const MOST_NODES = 2_000_000;
const MOST_PROGRAMS = 20_000;

const [ARRAY, OBJECT, END, MINUS_ZERO, CONVERTED] = [{}, {}, {}, {}, {}];

/** A node of a trie. A rule is the sequence of its keys, its scalars, and marks for where containers start and end. */
class Node<T> {
  /** Most nodes have one child, which is found without hashing. */
  token: unknown = END;
  child: Node<T> | undefined = undefined;
  others: Map<unknown, Node<T>> | undefined = undefined;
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
      return this.step(node, Object.is(rule, -0) ? MINUS_ZERO : rule);
    if (Array.isArray(rule)) {
      node = this.step(node, ARRAY);
      for (const item of rule) node = this.walk(node, item);
      return this.step(node, END);
    }
    let keys = 0;
    node = this.step(node, OBJECT);
    for (const key in rule) {
      node = this.walk(this.step(node, key), (rule as Record<string, unknown>)[key]);
      keys++;
    }
    node = this.step(node, END);
    // A date, for one, has contents that are not in its keys.
    if (keys === 1 || !("toJSON" in rule)) return node;
    return this.step(this.step(node, CONVERTED), JSON.stringify(rule));
  }

  private step(node: Node<T>, token: unknown): Node<T> {
    return node.token === token && node.child !== undefined ? node.child : this.branch(node, token);
  }

  private branch(node: Node<T>, token: unknown): Node<T> {
    let child = node.others?.get(token);
    if (child) return child;
    child = new Node();
    this.nodes++;
    // NaN equals nothing, but a map finds it.
    if (node.child === undefined && !Number.isNaN(token)) [node.token, node.child] = [token, child];
    else (node.others ??= new Map()).set(token, child);
    return child;
  }
}
