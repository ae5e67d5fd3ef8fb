import { type Extension, StateEffect, StateField } from "@codemirror/state";
import { Decoration, EditorView } from "@codemirror/view";
import type { Span } from "../report";
import { pointer } from "../state/store";

const shine = StateEffect.define<Span | undefined>();
const mark = Decoration.mark({ class: "cm-spotlight" });

/** Ties the program's editor to the panes that speak of its parts, in both directions. */
export const spotlighting: Extension = [
  StateField.define({
    create: () => Decoration.none,
    update(marks, { effects, docChanged }) {
      const effect = effects.find((it) => it.is(shine));
      if (!effect?.is(shine)) return docChanged ? Decoration.none : marks;
      return Decoration.set(effect.value ? mark.range(effect.value.start, effect.value.end) : []);
    },
    provide: (field) => EditorView.decorations.from(field),
  }),
  EditorView.domEventObservers({
    mousemove(event, view) {
      const isOverText = event.target !== view.contentDOM;
      pointer.value = (isOverText ? view.posAtCoords({ x: event.x, y: event.y }) : null) ?? undefined;
    },
    mouseleave() {
      pointer.value = undefined;
    },
  }),
];

/** Marks a part of the text. With `reveal` it is scrolled to, within the editor alone. */
export function showSpan(view: EditorView, span: Span | undefined, reveal: boolean): void {
  const shown = span && span.start < span.end && span.end <= view.state.doc.length ? span : undefined;
  view.dispatch({ effects: shine.of(shown) });
  if (!shown || !reveal) return;
  const { top, bottom } = view.lineBlockAt(shown.start);
  const { scrollTop, clientHeight } = view.scrollDOM;
  if (top < scrollTop || bottom > scrollTop + clientHeight) view.scrollDOM.scrollTop = top - clientHeight / 3;
}
