// Which parts of an input a program reads. It is the engine's demand, in the form that a writer walks.

/** As `src/plan.rs` describes a plan. Each field then follows as its key, its number and its plan. */
export type Described = [
  hold: Hold,
  spreads: number,
  lowPositions: number,
  highPositions: number,
  members: Described | undefined,
  items: Described | undefined,
  ...fields: unknown[],
];

/** Only the parts that the plan names are read, and the value goes nowhere. */
export const NONE = 0;
/** The value may also be passed on, and so may the items of an array. */
export const KEPT = 1;
/** Any part of it may be read or passed on. */
export const ALL = 2;
/** How much of a value JavaScript must hold for the engine. */
export type Hold = typeof NONE | typeof KEPT | typeof ALL;

export interface Field {
  key: string;
  /** What the tape calls it. */
  number: number;
  plan: Plan;
  /** Whether every object or function has something of this name. */
  isBuiltIn: boolean;
}

export class Plan {
  hold: Hold = NONE;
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

/** Whatever the run asks for. */
export const ANY = new Plan();
ANY.hold = ALL;

/** A copy of everything, of which nothing is held. */
export const COPY = new Plan();
COPY.spreads = true;
COPY.members = COPY;

export function isBuiltIn(key: string): boolean {
  return key in Object.prototype || key === "prototype";
}

export function toPlan(described: Described): Plan {
  const [hold, spreads, low, high, members, items] = described;
  const plan = new Plan();
  plan.hold = hold;
  plan.spreads = spreads > 0;
  for (let at = 6; at < described.length; at += 3) {
    // A string that has been a key is interned, and is found faster.
    const key = Object.keys({ [described[at] as string]: 0 })[0];
    const [number, inner] = [described[at + 1] as number, described[at + 2] as Described];
    plan.fields.push({ key, number, plan: toPlan(inner), isBuiltIn: isBuiltIn(key) });
  }
  if (members) plan.members = toPlan(members);
  if (items) plan.items = toPlan(items);
  if (items && (low & high) !== -1)
    plan.positions = Array.from({ length: 64 }, (_, at) => (((at < 32 ? low : high) >>> at) & 1) > 0);
  return plan;
}
