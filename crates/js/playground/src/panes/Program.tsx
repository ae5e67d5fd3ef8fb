import { acceptCompletion, autocompletion, type CompletionContext } from "@codemirror/autocomplete";
import { keymap, ViewPlugin } from "@codemirror/view";
import { effect } from "@preact/signals";
import type { JSX } from "preact";
import { describeOptions, DIALECT_IDS, DIALECTS, type Setting } from "../dialects";
import { complete } from "../editor/complete";
import { Editor } from "../editor/Editor";
import { showSpan, spotlighting } from "../editor/spotlight";
import { problemsIn, stepUnderPointer } from "../state/derived";
import { run } from "../state/runner";
import { chooseDialect, edit, spotlight, work } from "../state/store";
import { Check, Choice, Pane, ProblemText } from "./parts";

function completions(context: CompletionContext) {
  const { dialect } = work.value;
  const { fields = [], variables = [] } = run.value ?? {};
  return complete(context, dialect, { operators: OPERATORS[dialect], fields, variables });
}

const extensions = [
  autocompletion({ override: [completions], icons: false }),
  keymap.of([{ key: "Tab", run: acceptCompletion }]),
  spotlighting,
  ViewPlugin.define((view) => ({
    destroy: effect(() => {
      const [chosen, hovered] = [spotlight.value, stepUnderPointer.value];
      // A change of the spotlight can come from within an update of the editor, which may not start another.
      queueMicrotask(() => showSpan(view, chosen ?? hovered, chosen !== undefined));
    }),
  })),
];

export function Program(): JSX.Element {
  const { dialect, program, options } = work.value;
  const formatted = run.value?.work.program === program ? run.value.formatted : undefined;
  const choices = DIALECT_IDS.map((id) => [id, DIALECTS[id].title] as const);
  const warnings = run.value?.problems.filter((it) => it.severity === "warning") ?? [];
  return (
    <Pane
      title="Program"
      tools={<Choice label="Dialect" choices={choices} chosen={dialect} onChoose={chooseDialect} />}
    >
      <Editor
        label="Program"
        text={program}
        syntax={dialect}
        hint="Write a program, or choose an example"
        problems={problemsIn.program.value}
        extensions={extensions}
        onChange={(program) => edit({ program })}
      />
      <div class="warnings" role="log" aria-label="Warnings">
        {warnings.map((problem) => (
          <ProblemText problem={problem} />
        ))}
      </div>
      <footer>
        <details>
          <summary>
            Options <code>{describeOptions(options)}</code>
          </summary>
          <div class="fields">
            {Object.entries(DIALECTS[dialect].settings).map(([name, setting]) => (
              <Option key={name} name={name} setting={setting} />
            ))}
          </div>
        </details>
        <button class="quiet" onClick={() => formatted && edit({ program: formatted })}>
          Format
        </button>
      </footer>
    </Pane>
  );
}

function Option({ name, setting }: { name: string; setting: Setting }): JSX.Element {
  const { [name]: value = "", ...others } = work.value.options;
  const set = (to: string) => edit({ options: to ? { ...others, [name]: to } : others });
  if (setting === "flag") {
    return <Check label={name} checked={value === "true"} onChange={(on) => set(on ? "true" : "")} />;
  }
  return (
    <label class="field">
      {name}
      {setting === "text" ? (
        <input type="text" size={6} value={value} onInput={(event) => set(event.currentTarget.value)} />
      ) : (
        <select value={value} onChange={(event) => set(event.currentTarget.value)}>
          <option value="">default</option>
          {setting.map((choice) => (
            <option key={choice}>{choice}</option>
          ))}
        </select>
      )}
    </label>
  );
}
