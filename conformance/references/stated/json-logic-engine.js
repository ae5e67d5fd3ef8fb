// Where we mean to differ from json-logic-engine. A difference is removed by wrapping the operators that it concerns.
// The wrapper hands the engine's own operator a case on which there is no dispute, wherever there is one.
import { isDeepStrictEqual } from "node:util";

/**
 * @typedef {object} Call One use of an operator.
 * @property {string} name
 * @property {unknown} written What follows the name.
 * @property {unknown[]} operands Its items if it is a list, or else itself.
 * @property {unknown} data
 * @property {(rule: unknown, data?: unknown) => any} run Evaluates any rule.
 * @property {(written?: unknown, data?: unknown) => any} next Evaluates the operator as it was, by default on the same.
 */

/** Wraps the engine's operators. The first difference in the list gets a call first. */
export function amend(engine, removed) {
  const wrappers = removed.flatMap(({ wrap }) => Object.entries(wrap));
  for (const [names, wrapper] of wrappers.reverse()) {
    const [inner, wrapped] = [engine._parse.bind(engine), names.split(" ")];
    engine._parse = (rule, data, above, name, keys) => {
      if (!wrapped.includes(name)) return inner(rule, data, above, name, keys);
      const written = rule[name];
      const run = (part, on = data) => engine.run(part, on, { above });
      const next = (given = written, on = data) => inner({ [name]: given }, on, above, name, keys);
      return wrapper({ name, written, operands: list(written), data, run, next });
    };
  }
  removed.forEach(({ configure }) => configure?.(engine));
}

const ITERATORS = "map filter reduce all some none";
const list = (value) => (Array.isArray(value) ? value : [value]);
const quote = (value) => ({ preserve: value });
const isContainer = (value) => typeof value === "object" && value !== null;
const isObject = (value) => isContainer(value) && !Array.isArray(value);
const isWord = (value) => typeof value === "string" && Number.isNaN(+value);
const same = (a, b) => isDeepStrictEqual(JSON.parse(JSON.stringify(a)), JSON.parse(JSON.stringify(b)));
const text = (value) => (isContainer(value) ? JSON.stringify(value) : String(value ?? ""));
const padded = (operands, count) => Array.from({ length: count }, (_, at) => operands[at] ?? null);

function fail(type) {
  throw { type };
}

/** The operands' values, where one computed array stands for its items. */
const spread = ({ written, run }) => list(run(written));

/** The data, or an empty object if the keys would lead into a value for which `stops` holds. */
function unless(stops, data, keys) {
  let value = data;
  for (const key of keys) {
    if (stops(value)) return {};
    value = value?.[key];
  }
  return data;
}

const isString = (value) => typeof value === "string";
const dotted = (path) => (path === null || path === undefined || path === "" ? [] : String(path).split("."));
const isKey = (key) => isString(key) || typeof key === "number";
const isLevel = (key) => Array.isArray(key) && key.length === 1 && typeof key[0] === "number";
const isLoneLevel = (keys) => keys.length === 1 && isLevel(keys[0]);
const NOWHERE = "no such key";

/** A path of `var` or `missing` as a dotted one. */
function asDotted(path) {
  if (!Array.isArray(path)) return path ?? "";
  return path.every(isKey) ? path.filter((key) => key !== "").join(".") : NOWHERE;
}

/** A wrapper for `missing_some` that goes through the wrappers of `missing`. */
function throughMissing({ operands, run }) {
  const [needed, paths] = run(operands);
  if (paths === null) fail("Invalid Arguments");
  const missing = run({ missing: list(paths).map((path) => quote([path])) });
  return paths.length - missing.length >= needed ? [] : missing;
}

export default [
  {
    words: "Only arithmetic, `cat`, `val`, `exists` and `missing` take a computed array as their operands",
    wrap: { "! !! merge var throw missing_some in substr ??": ({ operands, next }) => next(operands) },
  },
  {
    words: "A lone computed array is the list of operands even in brackets",
    wrap: {
      "+ - * / % min max cat": ({ operands, next }) =>
        operands.length === 1 && isObject(operands[0]) ? next(operands[0]) : next(),
      "val exists": ({ written, run, next }) => {
        const [only, ...rest] = spread({ written, run });
        return rest.length === 0 && Array.isArray(only) && !isLevel(only) ? next(only.map(quote)) : next();
      },
    },
  },
  {
    words: "Too few or too many operands",
    wrap: {
      [ITERATORS]: ({ name, operands: { length }, next }) =>
        length === 2 || (length === 3 && name === "reduce") ? next() : fail("Invalid Arguments"),
      "! !! throw": ({ written, next }) => next(Array.isArray(written) ? padded(written, 1) : written),
      in: ({ operands, next }) => next(padded(operands, 2)),
      substr: ({ operands, next }) => next(padded(operands, operands.length > 2 ? 3 : 2)),
      var: ({ written, next }) => next(Array.isArray(written) ? written.slice(0, 2) : written),
      missing_some: ({ operands, next }) =>
        operands.length < 2 ? fail("Invalid Arguments") : next(operands.slice(0, 2)),
      try: ({ operands, next }) => (operands.length === 0 ? null : next()),
      "%": ({ written, run, next }) =>
        spread({ written, run }).length < 2 ? fail("Invalid Arguments") : next(),
    },
  },
  {
    words: "`and` and `or` without operands are false",
    wrap: { "and or": ({ operands, next }) => (operands.length === 0 ? false : next()) },
  },
  {
    words: "A written null as the list or the rule of `map`, `filter` or `reduce` is `Invalid Arguments`",
    wrap: {
      "map filter reduce": ({ operands, next }) =>
        operands.slice(0, 2).includes(null) ? fail("Invalid Arguments") : next(),
    },
  },
  {
    words: "Of two errors in one rule, the one further left is raised",
    wrap: {
      reduce: ({ written, run, next }) =>
        Array.isArray(written) && written.length ? next(written.with(0, quote(run(written[0])))) : next(),
      "+ - * / %": ({ operands, run, next }) => {
        for (let count = 2; count < operands.length; count++) next(operands.slice(0, count));
        return next();
      },
    },
  },
  {
    words: "The default of `var` is evaluated only if it is needed",
    wrap: {
      var: ({ operands, run, next }) => {
        if (operands.length < 2) return next();
        const found = next([operands[0], quote(NOWHERE), ...operands.slice(2)]);
        return found === NOWHERE ? run(operands[1]) : found;
      },
    },
  },
  {
    words: "A path that is null is the data itself, one that is an array is a chain of keys",
    wrap: {
      var: ({ written, run, next }) =>
        Array.isArray(written) && written.length ? next(written.with(0, asDotted(run(written[0])))) : next(),
      missing: (call) =>
        call.operands
          .flatMap((operand) => list(call.run(operand)))
          .filter((path) => asDotted(path) !== "" && call.next([quote(asDotted(path))]).length > 0),
      missing_some: throughMissing,
    },
  },
  {
    words: "A level `[n]` without keys always exists",
    wrap: { exists: (call) => isLoneLevel(spread(call)) || call.next() },
  },
  {
    words: "In `val` and `exists` only a string or a number is a key",
    wrap: {
      "val exists": (call) => {
        const keys = spread(call);
        return isLoneLevel(keys) ? call.next() : call.next(keys.map((key) => (isKey(key) ? key : NOWHERE)));
      },
    },
  },
  {
    words: "A path does not go into a string",
    wrap: {
      var: (call) => {
        const values = spread(call);
        return call.next(values.map(quote), unless(isString, call.data, dotted(values[0])));
      },
      val: (call) => call.next(spread(call).map(quote), unless(isString, call.data, spread(call))),
      missing: (call) =>
        spread(call).flatMap((path) => call.next([quote(path)], unless(isString, call.data, dotted(path)))),
      missing_some: throughMissing,
    },
  },
  {
    words: "`exists` is false on data that is neither an object nor an array",
    wrap: {
      exists: (call) =>
        call.next(
          spread(call).map(quote),
          unless((value) => !isContainer(value), call.data, spread(call)),
        ),
    },
  },
  {
    words: "Iterating over something that is not an array",
    wrap: {
      [ITERATORS]: ({ name, written, run, next }) => {
        if (!Array.isArray(written) || written.length === 0) return next();
        const source = run(written[0]);
        const over = (items) => next(written.with(0, quote(items)));
        if (name === "filter" && isObject(source)) {
          const kept = ([, value]) => over([value]).length > 0;
          return Object.fromEntries(Object.entries(source).filter(kept));
        }
        if (isContainer(source)) return over(Object.values(source));
        if (source === null) return ["all", "some", "none"].includes(name) ? fail("Invalid Arguments") : over([]);
        return name === "filter" ? fail("Invalid Arguments") : over(name === "map" ? [source] : []);
      },
    },
  },
  {
    words: "`reduce` without a start begins with null, and its accumulator may nest",
    wrap: { reduce: ({ operands, next }) => (operands.length === 2 ? next([...operands, null]) : next()) },
    configure: (engine) => (engine.options.maxDepth = Infinity),
  },
  {
    words: "`in` finds only a string in a string, compares items by their contents, and finds nothing in anything else",
    wrap: {
      in: (call) => {
        const [needle, haystack] = spread(call);
        if (Array.isArray(haystack)) return haystack.some((item) => same(item, needle ?? null));
        return isString(needle) && isString(haystack) && haystack.includes(needle);
      },
    },
  },
  {
    words: "An array or an object as text is its JSON, and `substr` converts its subject and ignores a bound that is no number",
    wrap: {
      cat: (call) => call.next(spread(call).map(text)),
      substr: (call) => {
        const [subject, start, length] = spread(call);
        const bound = (value) => (typeof value === "number" ? [Math.trunc(value)] : []);
        return call.next([text(subject), bound(start)[0] ?? 0, ...bound(length)]);
      },
    },
  },
  {
    words: "`{}` is true",
    wrap: {},
    configure: (engine) => (engine.truthy = (value) => (Array.isArray(value) ? value.length > 0 : value)),
  },
  {
    words: "Throwing what is neither a string nor an object gives its kind",
    wrap: {
      throw: (call) => {
        const [value = null] = spread(call);
        if (isString(value) || isObject(value)) return call.next([quote(value)]);
        return fail(value === null ? "null" : Array.isArray(value) ? "array" : typeof value);
      },
    },
  },
  {
    words: "An arithmetic result that is not finite is the error `NaN`",
    wrap: {
      "- /": ({ next }) => {
        const result = next();
        return Number.isFinite(result) ? result : fail("NaN");
      },
    },
  },
  {
    words: "each link of a chain is judged alone",
    wrap: {
      "== != === !== < <= > >=": ({ written, next }) =>
        Array.isArray(written) && written.length > 2
          ? written.slice(1).every((right, at) => next([written[at], right]))
          : next(),
    },
  },
  {
    words: "Arrays and objects with equal contents are equal",
    wrap: {
      "== != === !==": ({ name, written, run, next }) => {
        if (!Array.isArray(written) || written.length !== 2) return next();
        const [a, b] = run(written);
        if (isContainer(a) && isContainer(b) && same(a, b)) return next([0, 0]);
        return isObject(a) && isObject(b) ? name.startsWith("!") : next([a, b].map(quote));
      },
    },
  },
  {
    words: 'Null compares as 0 with `""` and with numeric text, and is unequal to other text, as a boolean is',
    wrap: {
      "== != < <= > >=": ({ name, written, run, next }) => {
        if (!Array.isArray(written) || written.length !== 2) return next();
        const values = run(written);
        const isEquality = name === "==" || name === "!=";
        const isBoolean = (value) => typeof value === "boolean";
        if (values.some(isWord) && (values.includes(null) || (isEquality && values.some(isBoolean)))) {
          const isSpelled = isEquality && String(values[0]) === String(values[1]) && !values.includes(null);
          return isSpelled ? name === "==" : name === "!=";
        }
        return next(values.map((value) => quote(value ?? 0)));
      },
    },
  },
];
