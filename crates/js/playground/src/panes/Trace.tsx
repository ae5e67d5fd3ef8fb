import type { JSX } from "preact";
import { useEffect, useMemo, useRef, useState } from "preact/hooks";
import type { Step } from "../report";
import { stepUnderPointer } from "../state/derived";
import { work } from "../state/store";
import { Badge, Code, pointingAt } from "./parts";

/** A step that no closed step hides. Its id is its path of positions, which survives small edits. */
interface Row {
  id: string;
  parent: string;
  level: number;
  step: Step;
}

function visibleRows(steps: Step[], closed: Set<string>, parent = "", level = 1): Row[] {
  return steps.flatMap((step, position) => {
    const id = `${parent}-${position}`;
    const inner = closed.has(id) ? [] : visibleRows(step.steps, closed, id, level + 1);
    return [{ id, parent, level, step }, ...inner];
  });
}

export function Trace({ steps }: { steps: Step[] }): JSX.Element {
  const tree = useRef<HTMLDivElement>(null);
  const [closed, setClosed] = useState(new Set<string>());
  const [focused, setFocused] = useState("");
  const rows = useMemo(() => visibleRows(steps, closed), [steps, closed]);
  const tabStop = rows.find((row) => row.id === focused) ?? rows[0];
  const hovered = stepUnderPointer.value;

  useEffect(() => {
    const [row, panel] = [tree.current?.querySelector<HTMLElement>(".lit"), tree.current];
    if (!row || !panel) return;
    const top = row.offsetTop - panel.scrollTop;
    if (top < 0 || top > panel.clientHeight - row.clientHeight)
      panel.scrollTop += top - panel.clientHeight / 2;
  }, [hovered]);

  const toggle = ({ id, step }: Row) => {
    const next = new Set(closed);
    if (step.steps.length && !next.delete(id)) next.add(id);
    setClosed(next);
  };

  const onKeyDown = (event: KeyboardEvent, row: Row, at: number) => {
    const focus = (id: string | undefined) => id && document.getElementById(`step${id}`)?.focus();
    const isOpen = row.step.steps.length > 0 && !closed.has(row.id);
    const actions: Record<string, () => unknown> = {
      ArrowDown: () => focus(rows[at + 1]?.id),
      ArrowUp: () => focus(rows[at - 1]?.id),
      ArrowRight: () => (isOpen ? focus(rows[at + 1]?.id) : toggle(row)),
      ArrowLeft: () => (isOpen ? toggle(row) : focus(row.parent)),
      Home: () => focus(rows[0]?.id),
      End: () => focus(rows.at(-1)?.id),
      Enter: () => toggle(row),
    };
    if (event.key in actions) event.preventDefault();
    actions[event.key]?.();
  };

  return (
    <div class="tree" role="tree" aria-label="Trace" ref={tree}>
      {rows.map((row, at) => {
        const { id, level, step } = row;
        const isLit = step.start === hovered?.start && step.end === hovered.end;
        return (
          <div
            key={id}
            id={`step${id}`}
            class={`step ${step.outcome} ${isLit ? "lit" : ""}`}
            style={{ "--level": level - 1 }}
            role="treeitem"
            aria-level={level}
            aria-expanded={step.steps.length ? !closed.has(id) : undefined}
            tabIndex={row === tabStop ? 0 : -1}
            onClick={() => toggle(row)}
            onKeyDown={(event) => onKeyDown(event, row, at)}
            onFocusIn={() => setFocused(id)}
            {...pointingAt(step)}
          >
            <StepText step={step} />
          </div>
        );
      })}
    </div>
  );
}

function StepText({ step }: { step: Step }): JSX.Element {
  return (
    <>
      {step.item !== undefined && <span class="item">#{step.item}</span>}
      <span class="source">
        <Code text={step.source} syntax={work.value.dialect} />
      </span>
      <span class="gives">
        {step.json !== undefined && <Code text={step.json} syntax="json" />}
        {step.outcome === "absent" && "no value"}
        {step.outcome === "skipped" && "skipped"}
        {step.outcome === "failed" && <Badge tone="bad">failed</Badge>}
      </span>
      {step.missing !== undefined && <Badge tone="doubt">missing {step.missing}</Badge>}
      {step.decided && <Badge tone="good">decided</Badge>}
      {step.omitted ? <span class="muted">{step.omitted} more not shown</span> : null}
    </>
  );
}
