// Errors as the jsonata library reports them. Ours have a span; its have a token, and the offset just after that.

import { JsonglotError, type Span } from "../errors";

interface Place {
  position: number;
  token?: string | undefined;
}

/** A string, a comment, a regular expression where an operand can start, a name, or an operator. */
const TOKEN =
  /"(?:\\.|[^"])*"|'(?:\\.|[^'])*'|`[^`]*`|\/\*.*?\*\/|(?<=(?:^|[([{,;:?=>])\s*)\/(?:\\.|[^/])+\/|\d+(?:\.\d+)?(?:e[-+]?\d+)?|[\p{L}\p{N}_$]+|[!<>]=|~>|\.\.|\S/gisu;

/** The operators that can fail, from those that bind loosest. */
const OPERATORS = [
  [".."],
  ["or"],
  ["and"],
  ["=", "!=", "<", "<=", ">", ">=", "in", "~>"],
  ["+", "-", "&"],
  ["*", "/", "%"],
];

/** What a function of the host's threw, or else our error. Either is given a `position` and a `token`. */
export function asJsonataError(error: unknown, text: string): unknown {
  if (!(error instanceof JsonglotError)) return error;
  const place = error.span && placeOf(error.code ?? "", error.span, text);
  if ("cause" in error) {
    const thrown = asJsonataError(error.cause, text);
    // A fault within a function that was called back keeps its token, but has the position of the host's function.
    if (thrown instanceof JsonglotError && place) return Object.assign(thrown, { position: place.position });
    const isOpen = typeof thrown === "object" && Object.isExtensible(thrown);
    return isOpen && (thrown as Partial<Place>).position === undefined
      ? Object.assign(thrown as object, place)
      : thrown;
  }
  // It may have been through here already, for this expression or for another.
  return typeof error.position === "number" ? error : Object.assign(error, { position: undefined }, place);
}

function placeOf(code: string, { start, end }: Span, text: string): Place {
  const written = text.slice(start, end);
  if (code === "S0101" || code === "S0105") return { position: text.length };
  if (code.startsWith("S")) return { position: end, token: written === "" ? "(end)" : bare(written) };
  const opening = /^\s*\(/.exec(text.slice(end));
  if (opening) return { position: end + opening[0].length, token: bare(written) };

  const tokens = outermost(written).map(({ token, position }) => ({ token, position: start + position }));
  for (const operators of OPERATORS) {
    const found = tokens.findLast(
      ({ token }, at) => operators.includes(token) && isOperand(tokens[at - 1]?.token),
    );
    // `a ~> $f(b)` fails as the call does.
    if (found && found.token !== "~>") return found;
  }
  const call = tokens.findLastIndex(
    ({ token }, at) => token === "(" && tokens[at - 1]?.token.startsWith("$"),
  );
  if (call > 0) return { position: tokens[call].position, token: bare(tokens[call - 1].token) };
  const mark = tokens.findLast(({ token }) => token === "^" || token === "{");
  if (mark) return { position: mark.position };
  return tokens.length > 0 ? { ...tokens[0], token: bare(tokens[0].token) } : { position: end };
}

/** The tokens that lie within no brackets, each with the offset of its end. */
function outermost(text: string): { token: string; position: number }[] {
  let depth = 0;
  return [...text.matchAll(TOKEN)].flatMap(({ 0: token, index }) => {
    if (")]}".includes(token)) depth--;
    const isOutermost = depth === 0 && !token.startsWith("/*");
    if ("([{".includes(token)) depth++;
    return isOutermost ? [{ token, position: index + token.length }] : [];
  });
}

/** Whether a token ends an operand, so that an operator after it has two. */
function isOperand(token: string | undefined): boolean {
  return token !== undefined && token !== "." && !OPERATORS.some((operators) => operators.includes(token));
}

/** A variable's name, or a string's contents. */
function bare(token: string): string {
  return token.replace(/^\$(?=.)|^["'`](.*)["'`]$/s, "$1");
}
