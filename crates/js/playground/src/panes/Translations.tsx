import type { JSX } from "preact";
import { describeOptions, DIALECTS } from "../dialects";
import type { Outcome, Translation } from "../report";
import { copy, replace, work } from "../state/store";
import { Badge, Code, Listing, ProblemText } from "./parts";

/** The whole of a long result is one click away, in the result's own pane. */
const MAX_RESULT = 2000;

export function Translations({ all }: { all: Translation[] }): JSX.Element {
  return (
    <div class="cards">
      {all.map((translation) => (
        <article key={translation.dialect} class="card" aria-label={DIALECTS[translation.dialect].title}>
          <Card {...translation} />
        </article>
      ))}
    </div>
  );
}

function Card(translation: Translation): JSX.Element {
  const { title } = DIALECTS[translation.dialect];
  if ("refusal" in translation) {
    return (
      <>
        <header>
          <h3>{title}</h3>
          <Badge tone="bad">refused</Badge>
        </header>
        <ProblemText problem={translation.refusal} />
      </>
    );
  }
  const { dialect, source, options, caveats, result } = translation;
  const adopt = () =>
    replace({ ...work.value, dialect, program: source, options }, `The program is now in ${title}.`);
  return (
    <>
      <header>
        <h3>{title}</h3>
        <Badge tone={caveats.length ? "doubt" : "good"}>
          {caveats.length ? `${caveats.length} caveat${caveats.length > 1 ? "s" : ""}` : "exact"}
        </Badge>
        <button class="quiet" aria-label={`Copy the ${title}`} onClick={() => void copy(source)}>
          Copy
        </button>
        <button class="quiet" aria-label={`Edit as ${title}`} onClick={adopt}>
          Edit
        </button>
      </header>
      <div class="body" tabIndex={0}>
        <Listing text={source} syntax={dialect} />
        {Object.keys(options).length > 0 && (
          <p class="needs">
            Needs <code>{describeOptions(options)}</code>
          </p>
        )}
        {caveats.map((caveat) => (
          <ProblemText problem={caveat} />
        ))}
      </div>
      {result && (
        <footer>
          <div class="outcome">
            <Brief outcome={result.outcome} />
          </div>
          <Badge tone={result.agrees ? "good" : "bad"}>{result.agrees ? "same result" : "differs"}</Badge>
        </footer>
      )}
    </>
  );
}

function Brief({ outcome }: { outcome: Outcome }): JSX.Element {
  if (outcome.kind === "absent") return <span class="muted">no value</span>;
  if (outcome.kind === "failed") return <ProblemText problem={outcome.problem} />;
  const { json } = outcome;
  return <Code text={json.length > MAX_RESULT ? json.slice(0, MAX_RESULT) + "…" : json} syntax="json" />;
}
