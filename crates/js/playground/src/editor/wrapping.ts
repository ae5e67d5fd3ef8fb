import type { Extension } from "@codemirror/state";
import { Decoration, EditorView } from "@codemirror/view";

/** Deeper than this, a hanging indent would leave no room on a phone. */
const MAX_INDENT = 16;

/** Where a line's continuation starts when it wraps: a little further in than the line. */
export function hangOf(line: string): string {
  return `${Math.min(line.search(/[^ ]|$/), MAX_INDENT) + 2}ch`;
}

export const wrapping: Extension = [
  EditorView.lineWrapping,
  EditorView.decorations.of(({ viewport, state: { doc } }) => {
    const lines = [];
    for (let number = doc.lineAt(viewport.from).number; number <= doc.lineAt(viewport.to).number; number++) {
      const { text, from } = doc.line(number);
      lines.push(Decoration.line({ attributes: { style: `--hang: ${hangOf(text)}` } }).range(from));
    }
    return Decoration.set(lines);
  }),
];
