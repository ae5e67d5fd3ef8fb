// Unicode properties, for `\p{...}` in a regular expression. JavaScript has the tables, so the module does without.

import type { Engine } from "./engine";
import { STRICT } from "./manner";
import { REPLY_VALUE } from "./tape";
import { Writer } from "./writer";

const known = new Map<string, number[]>();

/** Writes the bounds of the property that is named in the outbox, and gives the tape's place. */
export function answerProperty(engine: Engine): number {
  const [name, { inbox }] = [engine.reader.read(REPLY_VALUE) as string, engine];
  return inbox.briefly(() => new Writer(inbox, STRICT).write(name, known.get(name) ?? bounds(name)));
}

/** The first and last code points of each range that has a property, if there is one of that name. */
function bounds(name: string): number[] | undefined {
  let pattern;
  try {
    pattern = new RegExp(`\\p{${name}}`, "u");
  } catch {
    return undefined;
  }
  const found: number[] = [];
  // The surrogates are no characters.
  for (let point = 0; point <= 0x10ffff; point = point === 0xd7ff ? 0xe000 : point + 1) {
    if (!pattern.test(String.fromCodePoint(point))) continue;
    if (found.at(-1) === point - 1) found[found.length - 1] = point;
    else found.push(point, point);
  }
  known.set(name, found);
  return found;
}
