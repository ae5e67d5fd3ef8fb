import { HighlightStyle, syntaxHighlighting } from "@codemirror/language";
import { EditorView } from "@codemirror/view";
import { COLOURS } from "./language";

const underline = (colour: string) => ({
  backgroundImage: "none",
  textDecoration: `underline wavy var(${colour}) 1px`,
  textDecorationSkipInk: "none",
  textUnderlineOffset: "3px",
});

/** All colours are the page's custom properties, which reach into a shadow root, so one theme is both. */
export const theme = [
  syntaxHighlighting(HighlightStyle.define(COLOURS)),
  EditorView.theme({
    "&": { height: "100%", fontSize: "var(--code-size)" },
    "&.cm-focused": { outline: "none" },
    ".cm-scroller": { fontFamily: "var(--mono)", lineHeight: "1.6" },
    ".cm-content": { padding: "10px 0", caretColor: "var(--text)" },
    ".cm-line": {
      padding: "0 14px 0 calc(var(--line-start, 4px) + var(--hang, 0px))",
      textIndent: "calc(-1 * var(--hang, 0px))",
    },
    ".cm-gutters": { background: "none", border: "none", color: "var(--faint)" },
    ".cm-lineNumbers .cm-gutterElement": { minWidth: "36px", padding: "0 8px" },
    ".cm-placeholder": { color: "var(--faint)", textIndent: "0" },
    "&.cm-focused .cm-matchingBracket": { background: "var(--line)", borderRadius: "2px" },
    ".cm-spotlight": { background: "var(--spotlight)", padding: "2px 0" },
    ".cm-lintRange-error": underline("--bad"),
    ".cm-lintRange-warning": underline("--doubt"),
    ".cm-lintPoint-error:after": { borderBottomColor: "var(--bad)" },
    ".cm-diagnostic": { padding: "6px 10px", maxWidth: "32em", fontFamily: "var(--sans)" },
    ".cm-diagnostic-error": { borderLeft: "3px solid var(--bad)" },
    ".cm-diagnostic-warning": { borderLeft: "3px solid var(--doubt)" },
    ".cm-tooltip": {
      background: "var(--surface)",
      border: "1px solid var(--line)",
      borderRadius: "8px",
      boxShadow: "var(--lift)",
    },
    ".cm-tooltip.cm-tooltip-autocomplete > ul": { fontFamily: "var(--mono)", padding: "4px" },
    ".cm-tooltip.cm-tooltip-autocomplete > ul > li": { padding: "3px 8px", borderRadius: "5px" },
    ".cm-tooltip-autocomplete ul li[aria-selected]": { background: "var(--wash)", color: "var(--text)" },
    ".cm-completionMatchedText": { textDecoration: "none", fontWeight: "700", color: "var(--accent)" },
    ".cm-completionDetail": { font: "12px var(--sans)", color: "var(--muted)", marginLeft: "1.2em" },
    ".cm-tooltip.cm-completionInfo": { font: "12px/1.6 var(--mono)", padding: "6px 10px" },
    ".cm-panels": { background: "var(--sunken)", color: "var(--text)", borderColor: "var(--line)" },
    ".cm-button, .cm-textfield": {
      background: "var(--surface)",
      border: "1px solid var(--line)",
      borderRadius: "5px",
    },
  }),
];
