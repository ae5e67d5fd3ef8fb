import type { Completion, CompletionContext, CompletionResult } from "@codemirror/autocomplete";
import { syntaxTree } from "@codemirror/language";
import type { Dialect } from "../dialects";
import type { Field } from "../report";

export interface Operator {
  name: string;
  meaning: string;
  example: string;
}

/** What there is to offer. */
export interface Names {
  operators: Operator[];
  fields: Field[];
  variables: string[];
}

type Offer = (names: Names) => Completion[];

/** A place where names may stand: what comes before the cursor there, whose one group is the name so far. */
type Place = [RegExp, ...Offer[]];

const operators =
  (write: (name: string) => string | undefined = (name) => name): Offer =>
  (names) =>
    names.operators.flatMap(({ name, meaning, example }) => {
      const apply = write(name);
      return apply ? { label: name, apply, detail: meaning, info: example } : [];
    });

const variables =
  (prefix = ""): Offer =>
  (names) =>
    names.variables.map((name) => ({ label: prefix + name, detail: "variable", boost: 2 }));

/**
 * Paths from the input's root, and from the items of its arrays, as a loop sees them. If a dialect's paths go through
 * arrays, those are offered too.
 */
const fields =
  (write: (keys: string[]) => string, { throughArrays = false } = {}): Offer =>
  (names) => {
    const offered = new Map<string, Completion>();
    for (const { path, preview } of names.fields) {
      const keys = path.filter((key) => key !== null);
      const inItem = keys.slice(keys.length - (path.length - 1 - path.lastIndexOf(null)));
      for (const label of (throughArrays ? [keys, inItem] : [inItem]).map(write)) {
        if (!offered.has(label)) offered.set(label, { label, detail: preview, boost: 1 });
      }
    }
    return [...offered.values()];
  };

const isWord = (text: string) => /^[a-z_]\w*$/i.test(text);
const escaped = (text: string) => JSON.stringify(text).slice(1, -1);
const toPointer = (keys: string[]) =>
  keys.map((key) => "/" + key.replaceAll("~", "~0").replaceAll("/", "~1")).join("");

const dotted = fields((keys) => escaped(keys.join(".")));
const keyOperators = operators((name) => `"${name}": `);
const functions = operators((name) => (isWord(name) ? name : undefined));

const IN_STRING = /"(?:[^"]*(?:\.\d+|\])\.)?([^"]*)$/;

/** The first place that matches decides. Inside a string, and outside. */
const PLACES: Record<Dialect, { string: Place[]; code: Place[] }> = {
  jsonlogic: {
    string: [
      [/\{\s*"([^"]*)$/, operators()],
      [/"\$var"\s*:\s*"([^"]*)$/, variables()],
      [IN_STRING, dotted],
    ],
    code: [[/\{\s*([$\w]*)$/, keyOperators]],
  },
  jsonexpr: {
    string: [
      [/"\$var"\s*:\s*"([^"]*)$/, variables()],
      [/\{\s*"([^"]*)$/, operators(), dotted],
      [IN_STRING, dotted],
    ],
    code: [[/\{\s*([$\w]*)$/, keyOperators]],
  },
  jsonquery: {
    string: [
      [/(?:\bvar\(|"var",)\s*"([^"]*)$/, variables()],
      [/\[\s*"([^"]*)$/, operators()],
      [/(?:\.|"get",(?:\s*(?:"[^"]*"|\d+),)*\s*)"([^"]*)$/, fields((keys) => escaped(keys.at(-1) ?? ""))],
    ],
    code: [
      [
        /((?:\.(?!\d)\w*)+)$/,
        fields((keys) => keys.map((key) => "." + (isWord(key) ? key : JSON.stringify(key))).join("")),
      ],
      [/(\w*)$/, functions],
    ],
  },
  computo: {
    string: [
      [/"\$",\s*"\/([^"/]*)$/, variables()],
      [/"(?:[^"]*\/\d+)?(\/[^"]*)$/, fields((keys) => escaped(toPointer(keys)))],
      [/\[\s*"([^"]*)$/, operators()],
    ],
    code: [
      [/\w((?:\/(?!\d)\w*)+)$/, fields(toPointer)],
      [/([$\w]*)$/, operators((name) => (/^\$?[a-z]\w*$/i.test(name) ? name : undefined)), variables()],
    ],
  },
  jsonata: {
    string: [],
    code: [
      [/(\$\w*)$/, operators(), variables("$")],
      [
        /(?:\$\w*\.|(?<![$\p{L}\p{N}_]))((?:[\p{L}_][\p{L}\p{N}_.]*)?)$/u,
        fields((keys) => keys.map((key) => (isWord(key) ? key : `\`${key}\``)).join("."), {
          throughArrays: true,
        }),
      ],
    ],
  },
};

/** How far back a place is looked for. */
const REACH = 200;

export function complete(
  context: CompletionContext,
  dialect: Dialect,
  names: Names,
): CompletionResult | null {
  const { state, pos, explicit } = context;
  const token = syntaxTree(state).resolveInner(pos, -1);
  if (token.name === "comment") return null;
  const tokenSoFar = token.type.isTop ? "" : state.sliceDoc(token.from, pos);
  const isInString = /^(?:"(?:[^"\\]|\\.)*|'[^']*)$/.test(tokenSoFar);
  const before = state.sliceDoc(Math.max(0, pos - REACH), pos);
  for (const [pattern, ...offers] of PLACES[dialect][isInString ? "string" : "code"]) {
    const typed = pattern.exec(before)?.[1];
    if (typed === undefined) continue;
    if (!typed && !explicit && !isInString && !before.endsWith(".")) return null;
    return { from: pos - typed.length, options: offers.flatMap((offer) => offer(names)) };
  }
  return null;
}
