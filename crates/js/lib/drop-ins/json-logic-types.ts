// The types of rules, under the names that code written for json-logic-js knows them by.

/* eslint-disable @typescript-eslint/no-explicit-any -- as that code expects */

/** An operation of the host's own. */
export type AdditionalOperation = { [Name in ReservedOperations]?: never } & { [name: string]: any };
type Added = AdditionalOperation;

type Pair<A extends Added> = [RulesLogic<A>, RulesLogic<A>];
type Triple<A extends Added> = [RulesLogic<A>, RulesLogic<A>, RulesLogic<A>];
type Several<A extends Added> = RulesLogic<A>[];
type Tested<A extends Added> = [Several<A>, RulesLogic<A>] | Pair<A>;

/** The operands of each operator. The two forms of `in` have a name each. */
export interface AllReservedOperationsInterface<A extends Added = never> {
  var: RulesLogic<A> | [RulesLogic<A>] | [RulesLogic<A>, any];
  missing: RulesLogic<A> | any[];
  missing_some: [RulesLogic<A>, RulesLogic<A> | any[]];
  if: [any, ...any[]];
  "==": [any, any];
  "===": [any, any];
  "!=": [any, any];
  "!==": [any, any];
  "!": any;
  "!!": any;
  or: Several<A>;
  and: Several<A>;
  max: Several<A>;
  min: Several<A>;
  ">": Pair<A>;
  ">=": Pair<A>;
  "/": Pair<A>;
  "%": Pair<A>;
  "<": Pair<A> | Triple<A>;
  "<=": Pair<A> | Triple<A>;
  "+": Several<A> | RulesLogic<A>;
  "-": Several<A> | RulesLogic<A>;
  "*": Several<A> | RulesLogic<A>;
  map: Pair<A>;
  filter: Pair<A>;
  reduce: Triple<A>;
  all: Tested<A>;
  none: Tested<A>;
  some: Tested<A>;
  merge: (Several<A> | RulesLogic<A>)[];
  inArray: [RulesLogic<A>, Several<A>];
  inString: Pair<A>;
  cat: Several<A>;
  substr: Pair<A> | Triple<A>;
  log: RulesLogic<A>;
}

export type ReservedOperations =
  | "var"
  | "missing"
  | "missing_some"
  | "if"
  | "=="
  | "==="
  | "!="
  | "!=="
  | "!"
  | "!!"
  | "or"
  | "and"
  | ">"
  | ">="
  | "<"
  | "<="
  | "max"
  | "min"
  | "+"
  | "-"
  | "*"
  | "/"
  | "%"
  | "map"
  | "filter"
  | "reduce"
  | "all"
  | "none"
  | "some"
  | "merge"
  | "cat"
  | "substr"
  | "log"
  | "in";

type Operation<Name extends Exclude<ReservedOperations, "in">, A extends Added = never> = Pick<
  AllReservedOperationsInterface<A>,
  Name
>;

export type JsonLogicVar<A extends Added = never> = Operation<"var", A>;
export type JsonLogicMissing<A extends Added = never> = Operation<"missing", A>;
export type JsonLogicMissingSome<A extends Added = never> = Operation<"missing_some", A>;
export type JsonLogicIf = Operation<"if">;
export type JsonLogicEqual = Operation<"==">;
export type JsonLogicStrictEqual = Operation<"===">;
export type JsonLogicNotEqual = Operation<"!=">;
export type JsonLogicStrictNotEqual = Operation<"!==">;
export type JsonLogicNegation = Operation<"!">;
export type JsonLogicDoubleNegation = Operation<"!!">;
export type JsonLogicOr<A extends Added = never> = Operation<"or", A>;
export type JsonLogicAnd<A extends Added = never> = Operation<"and", A>;
export type JsonLogicGreaterThan<A extends Added = never> = Operation<">", A>;
export type JsonLogicGreaterThanOrEqual<A extends Added = never> = Operation<">=", A>;
export type JsonLogicLessThan<A extends Added = never> = Operation<"<", A>;
export type JsonLogicLessThanOrEqual<A extends Added = never> = Operation<"<=", A>;
export type JsonLogicMax<A extends Added = never> = Operation<"max", A>;
export type JsonLogicMin<A extends Added = never> = Operation<"min", A>;
export type JsonLogicSum<A extends Added = never> = Operation<"+", A>;
export type JsonLogicDifference<A extends Added = never> = Operation<"-", A>;
export type JsonLogicProduct<A extends Added = never> = Operation<"*", A>;
export type JsonLogicQuotient<A extends Added = never> = Operation<"/", A>;
export type JsonLogicRemainder<A extends Added = never> = Operation<"%", A>;
export type JsonLogicMap<A extends Added = never> = Operation<"map", A>;
export type JsonLogicFilter<A extends Added = never> = Operation<"filter", A>;
export type JsonLogicReduce<A extends Added = never> = Operation<"reduce", A>;
export type JsonLogicAll<A extends Added = never> = Operation<"all", A>;
export type JsonLogicNone<A extends Added = never> = Operation<"none", A>;
export type JsonLogicSome<A extends Added = never> = Operation<"some", A>;
export type JsonLogicMerge<A extends Added = never> = Operation<"merge", A>;
export type JsonLogicInArray<A extends Added = never> = { in: AllReservedOperationsInterface<A>["inArray"] };
export type JsonLogicInString<A extends Added = never> = {
  in: AllReservedOperationsInterface<A>["inString"];
};
export type JsonLogicCat<A extends Added = never> = Operation<"cat", A>;
export type JsonLogicSubstr<A extends Added = never> = Operation<"substr", A>;
export type JsonLogicLog<A extends Added = never> = Operation<"log", A>;

/** A rule, in which `A` are the host's own operations. */
export type RulesLogic<A extends Added = never> =
  | boolean
  | string
  | number
  | null
  | A
  | JsonLogicVar<A>
  | JsonLogicMissing<A>
  | JsonLogicMissingSome<A>
  | JsonLogicIf
  | JsonLogicEqual
  | JsonLogicStrictEqual
  | JsonLogicNotEqual
  | JsonLogicStrictNotEqual
  | JsonLogicNegation
  | JsonLogicDoubleNegation
  | JsonLogicOr<A>
  | JsonLogicAnd<A>
  | JsonLogicGreaterThan<A>
  | JsonLogicGreaterThanOrEqual<A>
  | JsonLogicLessThan<A>
  | JsonLogicLessThanOrEqual<A>
  | JsonLogicMax<A>
  | JsonLogicMin<A>
  | JsonLogicSum<A>
  | JsonLogicDifference<A>
  | JsonLogicProduct<A>
  | JsonLogicQuotient<A>
  | JsonLogicRemainder<A>
  | JsonLogicMap<A>
  | JsonLogicFilter<A>
  | JsonLogicReduce<A>
  | JsonLogicAll<A>
  | JsonLogicNone<A>
  | JsonLogicSome<A>
  | JsonLogicMerge<A>
  | JsonLogicInArray<A>
  | JsonLogicInString<A>
  | JsonLogicCat<A>
  | JsonLogicSubstr<A>
  | JsonLogicLog<A>;
