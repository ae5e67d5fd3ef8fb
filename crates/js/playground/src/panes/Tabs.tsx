import type { JSX } from "preact";
import type { Details } from "../report";
import { details } from "../state/runner";
import { edit, work } from "../state/store";
import { TAB_IDS } from "../state/work";
import { ProblemText, SampleCheck } from "./parts";
import { Sql } from "./Sql";
import { Trace } from "./Trace";
import { Translations } from "./Translations";

const TITLES = { translations: "Translations", trace: "Trace", sql: "SQL" };
const ASIDE = "A caveat names an input on which your program (“here”) and its translation may differ.";
const ASIDE_WITH_SAMPLE = "“Exact” holds for inputs with this one’s fields and kinds of value.";

function moveByKey(event: KeyboardEvent): void {
  const at = TAB_IDS.indexOf(work.value.tab);
  const moves: Record<string, number> = { ArrowLeft: at - 1, ArrowRight: at + 1, Home: 0, End: -1 };
  const to = moves[event.key];
  const tab = to === undefined ? undefined : TAB_IDS.at(to % TAB_IDS.length);
  if (!tab) return;
  event.preventDefault();
  edit({ tab });
  document.getElementById(`tab-${tab}`)?.focus();
}

export function Tabs(): JSX.Element {
  const { tab } = work.value;
  const { translations, trace, work: answered } = details.value ?? {};
  const nothing = answered?.tab === tab && <p class="empty">This needs a program and data without errors.</p>;
  return (
    <section class="pane tabs" aria-label="Views of the program">
      <header>
        <div role="tablist" onKeyDown={moveByKey}>
          {TAB_IDS.map((id) => (
            <button
              key={id}
              id={`tab-${id}`}
              role="tab"
              aria-selected={id === tab}
              aria-controls="panel"
              tabIndex={id === tab ? 0 : -1}
              onClick={() => edit({ tab: id })}
            >
              {TITLES[id]}
            </button>
          ))}
        </div>
        {tab === "translations" && <p class="aside">{work.value.sample ? ASIDE_WITH_SAMPLE : ASIDE}</p>}
        {tab === "translations" && <SampleCheck />}
      </header>
      <div id="panel" role="tabpanel" aria-labelledby={`tab-${tab}`}>
        {tab === "translations" && (translations ? <Translations all={translations} /> : nothing)}
        {tab === "trace" && (trace ? <Traced {...trace} /> : nothing)}
        {tab === "sql" && <Sql otherwise={nothing} />}
      </div>
    </section>
  );
}

function Traced(trace: NonNullable<Details["trace"]>): JSX.Element {
  return "steps" in trace ? (
    <Trace steps={trace.steps} />
  ) : (
    <div>
      <ProblemText problem={trace.refusal} />
    </div>
  );
}
