import { signal } from "@preact/signals";
import type { Dialect } from "../dialects";
import { EXAMPLES, exampleOf, FIRST_EXAMPLE } from "../examples";
import type { Span } from "../report";
import { fromFragment, isLink, toFragment } from "./link";
import { recall, remember } from "./storage";
import { isSameText, toWork, type Work } from "./work";

export const work = signal(recall("work", toWork) ?? FIRST_EXAMPLE.work);

/** A passing message, with the work that it offers to bring back. */
export const notice = signal<{ text: string; undo?: Work } | undefined>();

/** The part of the program that a step, a caveat or a refusal under the pointer is about. */
export const spotlight = signal<Span | undefined>();

/** The place in the program that is under the pointer. */
export const pointer = signal<number | undefined>();

let isKept = true;

export function edit(change: Partial<Work>): void {
  work.value = { ...work.value, ...change };
  spotlight.value = undefined;
  // The address would bring back the shared work on a reload, in place of this.
  if (isLink(location.hash)) history.replaceState(null, "", location.pathname + location.search);
  const wasKept = isKept;
  isKept = remember("work", work.value);
  if (wasKept && !isKept) notice.value = { text: "The browser has no room to keep this over a reload." };
}

/** Puts other work in the editors. If that displaces the visitor's own, a notice offers it back. */
export function replace(next: Work, text: string): void {
  offerBack(next, text);
  edit(next);
}

function offerBack(next: Work, text: string): void {
  const undo = work.value;
  if (!exampleOf(undo) && !isSameText(undo, next)) notice.value = { text, undo };
}

/** Reads the program as another dialect. An untouched example gives way to one of that dialect. */
export function chooseDialect(dialect: Dialect): void {
  const example = exampleOf(work.value) && EXAMPLES.find((it) => it.work.dialect === dialect);
  edit(example ? { ...example.work, tab: work.value.tab } : { dialect, options: {} });
}

/** Opens the link in the address bar, if there is one. Stored work stays until the first edit. */
export async function followLink(): Promise<void> {
  if (!isLink(location.hash)) return;
  try {
    const shared = await fromFragment(location.hash);
    offerBack(shared, "Opened a shared link in place of your work.");
    work.value = shared;
  } catch {
    notice.value = { text: "This link cannot be read. It may have been cut short." };
  }
}

export async function share(): Promise<void> {
  history.replaceState(null, "", await toFragment(work.value));
  await copy(location.href, "Link copied. It holds everything, and is stored nowhere.", {
    otherwise: "The link is in the address bar.",
  });
}

export async function copy(
  text: string,
  done = "Copied.",
  { otherwise = "The browser did not allow copying." } = {},
): Promise<void> {
  try {
    await navigator.clipboard.writeText(text);
    notice.value = { text: done };
  } catch {
    notice.value = { text: otherwise };
  }
}
