import { closeBrackets, closeBracketsKeymap } from "@codemirror/autocomplete";
import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { bracketMatching } from "@codemirror/language";
import { type Diagnostic, lintKeymap, setDiagnostics } from "@codemirror/lint";
import { searchKeymap } from "@codemirror/search";
import { Compartment, EditorState, type Extension } from "@codemirror/state";
import { EditorView, highlightSpecialChars, keymap, lineNumbers, placeholder } from "@codemirror/view";
import type { JSX } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import type { Problem } from "../report";
import { LANGUAGES, type Syntax } from "./language";
import { theme } from "./theme";
import { wrapping } from "./wrapping";

interface Props {
  label: string;
  text: string;
  syntax: Syntax;
  /** Without this the text can only be read. */
  onChange?: (text: string) => void;
  hint?: string;
  /** What to underline. While it is unknown, the last underlines stay and move with the text. */
  problems?: Problem[];
  /** Read once, when the editor is made. */
  extensions?: Extension;
}

const language = new Compartment();

// Tab is left to the browser, so that the keyboard is never trapped.
const reading = [
  theme,
  wrapping,
  highlightSpecialChars(),
  keymap.of([...closeBracketsKeymap, ...defaultKeymap, ...searchKeymap, ...historyKeymap, ...lintKeymap]),
];
const writing = [history(), lineNumbers(), closeBrackets(), bracketMatching()];

export function Editor({ label, text, syntax, onChange, hint, problems, extensions }: Props): JSX.Element {
  const host = useRef<HTMLDivElement>(null);
  const view = useRef<EditorView>();
  const latest = useRef({ text, onChange });
  latest.current = { text, onChange };

  useLayoutEffect(() => {
    const listener = EditorView.updateListener.of(({ docChanged, state }) => {
      const typed = docChanged ? state.doc.toString() : latest.current.text;
      if (typed !== latest.current.text) latest.current.onChange?.((latest.current.text = typed));
    });
    // In a shadow root CodeMirror adopts a style sheet. Elsewhere it writes a <style>, which the policy forbids.
    const root = host.current?.attachShadow({ mode: "open" });
    view.current = new EditorView({
      root,
      parent: root,
      doc: text,
      extensions: [
        extensions ?? [],
        reading,
        onChange ? [writing, listener] : EditorState.readOnly.of(true),
        hint ? placeholder(hint) : [],
        language.of(LANGUAGES[syntax]),
        EditorView.contentAttributes.of({ "aria-label": label, tabindex: "0" }),
      ],
    });
    return () => view.current?.destroy();
  }, []);

  useLayoutEffect(() => {
    const doc = view.current?.state.doc;
    if (doc && doc.toString() !== text) {
      view.current?.dispatch({ changes: { from: 0, to: doc.length, insert: text } });
    }
  }, [text]);

  useLayoutEffect(() => {
    view.current?.dispatch({ effects: language.reconfigure(LANGUAGES[syntax]) });
  }, [syntax]);

  useLayoutEffect(() => {
    if (!problems || !view.current) return;
    const diagnostics = problems.flatMap((problem) => toDiagnostic(problem, text.length));
    view.current.dispatch(setDiagnostics(view.current.state, diagnostics));
  }, [problems]);

  return <div class="editor" ref={host} />;
}

function toDiagnostic({ span, severity, message, help }: Problem, length: number): Diagnostic | [] {
  if (!span) return [];
  // A fault at the very end has no character of its own, so the last one is underlined.
  const from = Math.max(0, Math.min(span.start, length - 1));
  const to = Math.min(Math.max(span.end, from + 1), length);
  return { from, to, severity, message: help ? `${message}\n${help}` : message };
}
