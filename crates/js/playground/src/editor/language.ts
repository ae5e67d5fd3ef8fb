import { json } from "@codemirror/lang-json";
import { PostgreSQL } from "@codemirror/lang-sql";
import { type Language, StreamLanguage, type StringStream } from "@codemirror/language";
import { tags } from "@lezer/highlight";
import type { Dialect } from "../dialects";

/** Patterns, tried in order, each with the name of its tag. */
type Tokens = [RegExp, string][];

const STRING = /^"(?:[^"\\]|\\.)*"?/;
const KEY = /^"(?:[^"\\]|\\.)*"(?=\s*:)/;
const NAME = /^[\p{L}_][\p{L}\p{N}_]*/u;
const CALL = /^[$\w]+(?=\()/;
const LINE_COMMENT: Tokens = [[/^\/\/.*/, "comment"]];
const COMMON: Tokens = [
  [STRING, "string"],
  [/^\d+(?:\.\d+)?(?:e[+-]?\d+)?/i, "number"],
  [/^(?:true|false|null)\b/, "atom"],
  [NAME, "propertyName"],
  [/^[-+*/%^<>=!&|?~]+/, "operator"],
];

const TOKENS: Record<Dialect, Tokens> = {
  jsonlogic: [...LINE_COMMENT, [KEY, "keyword"]],
  jsonexpr: [...LINE_COMMENT, [/^"\$\w+"(?=\s*:)/, "keyword"], [KEY, "propertyName"]],
  jsonquery: [
    ...LINE_COMMENT,
    [/^\.\w+/, "propertyName"],
    [CALL, "keyword"],
    [/^(?:and|or|not|in)\b/, "keyword"],
  ],
  computo: [
    ...LINE_COMMENT,
    [/^--.*/, "comment"],
    [/^\$inputs?\b/, "variableName"],
    [/^\/\w+/, "propertyName"],
    [CALL, "keyword"],
    [/^(?:let|in|if|then|else|and|or|not)\b/, "keyword"],
  ],
  jsonata: [
    [CALL, "keyword"],
    [/^\$[$\w]*/, "variableName"],
    [/^(?:and|or|in|function)\b/, "keyword"],
    [/^'(?:[^'\\]|\\.)*'?/, "string"],
    [/^`[^`]*`?/, "propertyName"],
  ],
};

interface State {
  /** How many brackets are open. */
  depth: number;
  inComment: boolean;
}

function token(tokens: Tokens, stream: StringStream, state: State): string | null {
  if (state.inComment || stream.match("/*")) {
    state.inComment = !stream.match(/^.*?\*\//);
    if (state.inComment) stream.skipToEnd();
    return "comment";
  }
  const found = tokens.find(([pattern]) => stream.match(pattern));
  if (found) return found[1];
  const char = stream.next() ?? "";
  if ("([{".includes(char)) state.depth += 1;
  if (")]}".includes(char)) state.depth = Math.max(0, state.depth - 1);
  return null;
}

function programLanguage(dialect: Dialect): Language {
  const tokens = [...TOKENS[dialect], ...COMMON];
  return StreamLanguage.define<State>({
    name: dialect,
    startState: () => ({ depth: 0, inComment: false }),
    token: (stream, state) => token(tokens, stream, state),
    indent: (state, line, { unit }) => unit * Math.max(0, state.depth - Number(/^\s*[)\]}]/.test(line))),
    languageData: {
      commentTokens: dialect === "computo" ? { line: "--" } : { block: { open: "/*", close: "*/" } },
    },
  });
}

export type Syntax = Dialect | "json" | "sql";

export const LANGUAGES: Record<Syntax, Language> = {
  jsonlogic: programLanguage("jsonlogic"),
  jsonquery: programLanguage("jsonquery"),
  jsonexpr: programLanguage("jsonexpr"),
  computo: programLanguage("computo"),
  jsonata: programLanguage("jsonata"),
  json: json().language,
  sql: PostgreSQL.language,
};

/** The style sheet's colour for each kind of token. */
export const COLOURS = [
  { tag: tags.keyword, color: "var(--code-keyword)" },
  { tag: tags.string, color: "var(--code-string)" },
  { tag: [tags.number, tags.atom, tags.bool, tags.null], color: "var(--code-number)" },
  { tag: [tags.propertyName, tags.special(tags.string)], color: "var(--code-field)" },
  { tag: [tags.variableName, tags.special(tags.name)], color: "var(--code-variable)" },
  { tag: [tags.comment, tags.operator], color: "var(--muted)" },
];
