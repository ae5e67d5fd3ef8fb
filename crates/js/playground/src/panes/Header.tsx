import { effect, signal } from "@preact/signals";
import type { JSX } from "preact";
import { useEffect } from "preact/hooks";
import { DIALECT_IDS, DIALECTS } from "../dialects";
import { EXAMPLES, exampleOf } from "../examples";
import { recall, remember } from "../state/storage";
import { edit, notice, replace, share, work } from "../state/store";

const NOTICE_MS = 4000;

/** The theme that the visitor chose. Without one the page follows the system. */
const theme = signal(recall("theme", String));
effect(() => {
  if (theme.value) document.documentElement.dataset.theme = theme.value;
});

function switchTheme(): void {
  const isDark = theme.value ? theme.value === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
  remember("theme", (theme.value = isDark ? "light" : "dark"));
}

export function Header(): JSX.Element {
  return (
    <header class="masthead">
      <h1>
        <span class="logo" />
        jsonglot <span class="muted">playground</span>
      </h1>
      <p>Five JSON rule languages, one engine. Nothing leaves your browser.</p>
      <Examples />
      <button class="theme" aria-label="Switch between light and dark" onClick={switchTheme}>
        <svg viewBox="0 0 16 16" aria-hidden="true">
          <circle cx="8" cy="8" r="6.25" fill="none" stroke="currentColor" stroke-width="1.5" />
          <path d="M8 2a6 6 0 0 1 0 12z" fill="currentColor" />
        </svg>
      </button>
      <button class="primary" onClick={() => void share()}>
        Share
      </button>
    </header>
  );
}

function Examples(): JSX.Element {
  const open = (title: string) => {
    const example = EXAMPLES.find((it) => it.title === title);
    if (example) replace(example.work, "Opened an example in place of your work.");
  };
  return (
    <select
      aria-label="Examples"
      value={exampleOf(work.value)?.title ?? ""}
      onChange={(event) => open(event.currentTarget.value)}
    >
      <option value="" disabled>
        Examples…
      </option>
      {DIALECT_IDS.map((dialect) => (
        <optgroup key={dialect} label={DIALECTS[dialect].title}>
          {EXAMPLES.filter((it) => it.work.dialect === dialect).map(({ title }) => (
            <option key={title} value={title}>
              {title}
            </option>
          ))}
        </optgroup>
      ))}
    </select>
  );
}

export function Notice(): JSX.Element {
  const shown = notice.value;
  const dismiss = () => (notice.value = undefined);
  // One that holds displaced work stays until it is answered.
  useEffect(() => {
    const timer = shown && !shown.undo ? setTimeout(dismiss, NOTICE_MS) : undefined;
    return () => clearTimeout(timer);
  }, [shown]);
  const undo = (earlier = work.value) => {
    dismiss();
    edit(earlier);
  };
  return (
    <div class="notice" role="status">
      {shown?.text}
      {shown?.undo && (
        <>
          <button onClick={() => undo(shown.undo)}>Undo</button>
          <button onClick={dismiss}>Dismiss</button>
        </>
      )}
    </div>
  );
}
