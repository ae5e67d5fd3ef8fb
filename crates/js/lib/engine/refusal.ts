// Saying where a value is that cannot be taken.

import { toError, type JsonglotError } from "../errors";

type Path = (string | number)[];

/** A value that a run was given, and what errors call it. */
export type Root = [name: string, value: unknown];

/** Why a value cannot be written. It gathers its path on the way out. */
export class Refusal extends Error {
  private readonly path: Path = [];
  private readonly parents: object[] = [];

  static tooDeep(limit: number): Refusal {
    return new Refusal(`exceeds the nesting depth limit of ${limit}; raise it with limits.depth`, true);
  }

  constructor(
    message: string,
    private readonly isTooDeep = false,
  ) {
    super(message);
  }

  /** The error, for a refusal within the value of this name, after these steps. */
  toError(name: string, before: Path = []): JsonglotError {
    const path = [...before, ...this.path.toReversed()];
    if (!this.isTooDeep) return inputError(name, path, this.message);
    const seen = new Set();
    const again = this.parents.toReversed().findIndex((parent) => seen.size === seen.add(parent).size);
    if (again >= 0) return inputError(name, path.slice(0, before.length + again), "contains itself");
    return toError({ kind: "depth", message: `${name} ${this.message}` });
  }

  /** Likewise within a container that the run has asked about. Its path is found only now, as that is seldom needed. */
  toErrorIn(container: object, roots: Root[]): JsonglotError {
    for (const [name, root] of roots) {
      const path = search(root, (value) => value === container);
      if (path) return this.toError(name, path);
    }
    return this.toError("a part of the input");
  }

  static within(error: unknown, parent: object, step: string | number): unknown {
    if (error instanceof Refusal) {
      error.path.push(step);
      error.parents.push(parent);
    }
    return error;
  }
}

/** The error for a run that has gone too deep, if it went round a cycle and so held some object again and again. */
export function cycleError(held: unknown[], roots: Root[]): JsonglotError | undefined {
  if (new Set(held).size > held.length / 2) return undefined;
  for (const [name, root] of roots) {
    const path = search(root, (value, ancestors) => ancestors.has(value));
    if (path) return inputError(name, path, "contains itself");
  }
  return undefined;
}

function inputError(name: string, path: Path, complaint: string): JsonglotError {
  const spelled = path.map((step) => (typeof step === "number" ? `[${step}]` : `.${step}`)).join("");
  const subject = spelled ? `\`${spelled.replace(/^\./, "")}\` in ${name}` : name;
  return toError({ kind: "input", message: `${subject} ${complaint}` });
}

/** The path to the first container that passes a test. It calls no getter, and looks no deeper than the stack allows. */
function search(root: unknown, test: (value: object, ancestors: Set<object>) => boolean): Path | undefined {
  const [seen, ancestors] = [new Set<object>(), new Set<object>()];
  const visit = (value: unknown): Path | undefined => {
    if (typeof value !== "object" || value === null || ancestors.size > 1024) return undefined;
    if (test(value, ancestors)) return [];
    if (seen.size === seen.add(value).size || ArrayBuffer.isView(value)) return undefined;
    ancestors.add(value);
    for (const key of Object.keys(value)) {
      const path = visit(Object.getOwnPropertyDescriptor(value, key)?.value);
      if (path) return [Array.isArray(value) ? Number(key) : key, ...path];
    }
    ancestors.delete(value);
    return undefined;
  };
  return visit(root);
}
