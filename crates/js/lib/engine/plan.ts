// Which parts of an input a program reads. It is the engine's demand, in the form that a writer walks.

/** As `src/plan.rs` describes a plan. Null is all of the value. */
export type Described = null | {
  isKept: boolean;
  spreads: boolean;
  fields: [key: string, number: number, plan: Described][];
  members?: Described;
  items?: Described;
  positions?: number[];
};

export interface Field {
  key: string;
  /** What the tape calls it. */
  number: number;
  plan: Plan;
  /** Whether every object inherits something of this name. */
  isBuiltIn: boolean;
}

export class Plan {
  /** The value may be in the result, though no more of it is read than is named here. */
  isKept = false;
  /** This same plan holds for each item of an array. */
  spreads = false;
  fields: Field[] = [];
  /** What is read of every member of an object. */
  members: Plan | undefined = undefined;
  /** What is read of the items of an array at `positions`, or else of all. */
  items: Plan | undefined = undefined;
  /** Position 63 stands for all the rest too. */
  positions: boolean[] | undefined = undefined;
}

/** A scalar, an array's length, and whether an object is empty. */
export const SURFACE = new Plan();

export const WHOLE = new Plan();
WHOLE.spreads = true;
WHOLE.members = WHOLE;

export function toPlan(described: Described): Plan {
  if (described === null) return WHOLE;
  const { isKept, spreads, fields, members, items, positions } = described;
  const plan = new Plan();
  plan.isKept = isKept;
  plan.spreads = spreads;
  plan.fields = fields.map(([key, number, inner]) => ({
    // A string that has been a key is interned, and is found faster.
    key: Object.keys({ [key]: 0 })[0],
    number,
    plan: toPlan(inner),
    isBuiltIn: key in Object.prototype,
  }));
  if (members !== undefined) plan.members = toPlan(members);
  if (items !== undefined) plan.items = toPlan(items);
  if (positions && plan.items)
    plan.positions = Array.from({ length: 64 }, (_, position) => positions.includes(position));
  return plan;
}
