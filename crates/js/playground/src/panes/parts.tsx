// The small pieces that several panes are made of.

import { highlightCode, tagHighlighter } from "@lezer/highlight";
import type { ComponentChildren, JSX } from "preact";
import { useId, useMemo } from "preact/hooks";
import { COLOURS, LANGUAGES, type Syntax } from "../editor/language";
import { hangOf } from "../editor/wrapping";
import type { Problem, Span } from "../report";
import { edit, spotlight, work } from "../state/store";

/** Longer text is shown without colours, which cost an element for each token. */
const MAX_COLOURED = 10_000;
const colouring = tagHighlighter(COLOURS.map(({ tag, color }) => ({ tag, class: color })));

export function Code({ text, syntax }: { text: string; syntax: Syntax }): JSX.Element {
  const tokens = useMemo(() => {
    if (text.length > MAX_COLOURED) return text;
    const parts: ComponentChildren[] = [];
    const put = (part: string, color: string) =>
      parts.push(color ? <span style={{ color }}>{part}</span> : part);
    highlightCode(text, LANGUAGES[syntax].parser.parse(text), colouring, put, () => parts.push("\n"));
    return parts;
  }, [text, syntax]);
  return <code>{tokens}</code>;
}

/** Code on several lines, which wrap as they do in an editor. */
export function Listing({ text, syntax }: { text: string; syntax: Syntax }): JSX.Element {
  const lines = text.length > MAX_COLOURED ? [text] : text.split("\n");
  return (
    <pre class="source">
      {lines.map((line) => (
        <span class="line" style={{ "--hang": hangOf(line) }}>
          <Code text={line} syntax={syntax} />
        </span>
      ))}
    </pre>
  );
}

/** Text in which `this` is code, as in the engine's messages. */
export function Prose({ text }: { text: string }): JSX.Element {
  return <>{text.split(/`([^`]+)`/).map((part, index) => (index % 2 ? <code>{part}</code> : part))}</>;
}

/** Handlers with which an element lights up a part of the program, under the pointer or the focus. */
export function pointingAt(span: Span | undefined): Record<string, () => void> {
  const [on, off] = [() => (spotlight.value = span), () => (spotlight.value = undefined)];
  return { onMouseEnter: on, onFocus: on, onMouseLeave: off, onBlur: off };
}

export function ProblemText({ problem }: { problem: Problem }): JSX.Element {
  const span = problem.source === "program" ? problem.span : undefined;
  return (
    <p class={`problem ${problem.severity}`} tabIndex={span && 0} {...pointingAt(span)}>
      {problem.source !== "program" && <strong class="place">{problem.source}: </strong>}
      {problem.code && <strong>{problem.code} </strong>}
      <Prose text={problem.message} />
      {problem.help && (
        <span class="help">
          {" "}
          <Prose text={problem.help} />
        </span>
      )}
    </p>
  );
}

interface PaneProps {
  title: string;
  tools?: ComponentChildren;
  /** A further class for the style sheet. */
  look?: string;
  children: ComponentChildren;
}

export function Pane({ title, tools, look = "", children }: PaneProps): JSX.Element {
  return (
    <section class={`pane ${title.toLowerCase()} ${look}`} aria-label={`${title} pane`}>
      <header>
        <h2>{title}</h2>
        {tools}
      </header>
      {children}
    </section>
  );
}

interface ChoiceProps<Id> {
  label: string;
  choices: (readonly [Id, string])[];
  chosen: Id;
  onChoose: (id: Id) => void;
}

/** Radio buttons, drawn as one control. */
export function Choice<Id extends string>({
  label,
  choices,
  chosen,
  onChoose,
}: ChoiceProps<Id>): JSX.Element {
  const name = useId();
  return (
    <div class="choice" role="radiogroup" aria-label={label}>
      {choices.map(([id, title]) => (
        <label key={id}>
          <input type="radio" name={name} checked={id === chosen} onChange={() => onChoose(id)} />
          {title}
        </label>
      ))}
    </div>
  );
}

interface CheckProps {
  label: string;
  title?: string;
  checked: boolean;
  onChange: (checked: boolean) => void;
}

export function Check({ label, title, checked, onChange }: CheckProps): JSX.Element {
  return (
    <label class="field" title={title}>
      <input type="checkbox" checked={checked} onChange={(event) => onChange(event.currentTarget.checked)} />
      {label}
    </label>
  );
}

export function SampleCheck(): JSX.Element {
  return (
    <Check
      label="Every input has this shape"
      title="Assume the fields and the kinds of value that this input has"
      checked={work.value.sample}
      onChange={(sample) => edit({ sample })}
    />
  );
}

export function Badge(props: { tone: "good" | "doubt" | "bad"; children: ComponentChildren }): JSX.Element {
  return <span class={`badge ${props.tone}`}>{props.children}</span>;
}
