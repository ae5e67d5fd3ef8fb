import type { JSX } from "preact";
import { Editor } from "../editor/Editor";
import { isBusy, run } from "../state/runner";
import { copy } from "../state/store";
import { Code, Pane, ProblemText } from "./parts";

export function Result(): JSX.Element {
  const { outcome, logged = [] } = run.value ?? {};
  const isShort = outcome?.kind === "value" && /^.{1,20}$/.test(outcome.json);
  const tools = (
    <>
      {isBusy.value && <span class="busy">Running…</span>}
      {outcome?.kind === "value" && !outcome.isCut && (
        <button class="quiet" aria-label="Copy the result" onClick={() => void copy(outcome.json)}>
          Copy
        </button>
      )}
    </>
  );
  return (
    <Pane title="Result" tools={tools} look={isShort ? "short" : ""}>
      {outcome?.kind === "value" && <Editor label="Result" text={outcome.json} syntax="json" />}
      <div class="verdict" role="status">
        {!run.value && <p class="empty">Loading the engine…</p>}
        {run.value && !outcome && <p class="empty">The result appears here as you type.</p>}
        {outcome?.kind === "absent" && <p class="empty">No value, which is not the same as null.</p>}
        {outcome?.kind === "value" && outcome.isCut && <p class="empty">Only the beginning is shown.</p>}
        {outcome?.kind === "failed" && <ProblemText problem={outcome.problem} />}
      </div>
      {logged.length > 0 && (
        <div class="logged" role="group" aria-label="Logged" tabIndex={0}>
          <h3>Logged</h3>
          <Code text={logged.join("\n")} syntax="jsonata" />
        </div>
      )}
    </Pane>
  );
}
