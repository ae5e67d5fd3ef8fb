import type { ComponentChildren, JSX } from "preact";
import { ENGINE_IDS, ENGINES } from "../dialects";
import { Editor } from "../editor/Editor";
import type { Clause } from "../report";
import { problemsIn } from "../state/derived";
import { details } from "../state/runner";
import { copy, edit, work } from "../state/store";
import type { Work } from "../state/work";
import { Badge, Check, Choice, Code, Listing, ProblemText, SampleCheck } from "./parts";

function set(change: Partial<Work["sql"]>): void {
  edit({ sql: { ...work.value.sql, ...change } });
}

export function Sql({ otherwise }: { otherwise: ComponentChildren }): JSX.Element {
  const { engine, partial, inline } = work.value.sql;
  const clause = details.value?.sql?.clause;
  return (
    <div class="sql">
      <Table />
      <article class="card" aria-label="Clause">
        <header>
          <Choice
            label="Database"
            choices={ENGINE_IDS.map((id) => [id, ENGINES[id]] as const)}
            chosen={engine}
            onChoose={(engine) => set({ engine })}
          />
          <div class="fields">
            <Check label="Inline the values" checked={inline} onChange={(inline) => set({ inline })} />
            <Check
              label="Allow a wider clause"
              title="Leave out what SQL cannot say, and run the rule on the rows that come back"
              checked={partial}
              onChange={(partial) => set({ partial })}
            />
          </div>
        </header>
        {clause ? <Where clause={clause} /> : otherwise}
      </article>
    </div>
  );
}

function Table(): JSX.Element {
  const { table, columns, json } = work.value.sql;
  return (
    <article class="card" aria-label="Table">
      <header>
        <Choice
          label="The table has"
          choices={[
            ["columns", "Typed columns"],
            ["json", "One JSON column"],
          ]}
          chosen={table}
          onChoose={(table) => set({ table })}
        />
        {table === "columns" && columns !== null && (
          <button class="quiet" onClick={() => set({ columns: null })}>
            Follow the input
          </button>
        )}
      </header>
      {table === "columns" ? (
        <Editor
          label="Columns"
          text={columns ?? details.value?.sql?.columns ?? ""}
          syntax="json"
          problems={problemsIn.columns.value}
          onChange={(columns) => set({ columns })}
        />
      ) : (
        <div class="fields">
          <label class="field">
            Its name
            <input type="text" value={json} onInput={(event) => set({ json: event.currentTarget.value })} />
          </label>
          <SampleCheck />
        </div>
      )}
    </article>
  );
}

function Where({ clause }: { clause: Clause }): JSX.Element {
  if ("refusal" in clause) return <ProblemText problem={clause.refusal} />;
  const { where, params, exact, caveats } = clause;
  return (
    <>
      <div class="body" tabIndex={0}>
        <Listing text={`WHERE ${where}`} syntax="sql" />
        {params.length > 0 && (
          <ol class="params" aria-label="Parameters">
            {params.map((param) => (
              <li>
                <Code text={param} syntax="json" />
              </li>
            ))}
          </ol>
        )}
        {caveats.map((caveat) => (
          <ProblemText problem={caveat} />
        ))}
      </div>
      <footer>
        <Badge tone={exact ? "good" : "doubt"}>{exact ? "exact" : "wider"}</Badge>
        <span class="muted">
          {exact ? "Selects the rows on which the rule is true." : "Run the rule on the rows that come back."}
        </span>
        <button class="quiet" aria-label="Copy the clause" onClick={() => void copy(where)}>
          Copy
        </button>
      </footer>
    </>
  );
}
