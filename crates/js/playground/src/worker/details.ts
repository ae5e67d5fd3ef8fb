// What the open tab shows.

import { explain, JsonglotError, LimitError, type Settings, translate } from "jsonglot";
import { type Dialect, DIALECT_IDS } from "../dialects";
import type { Details, Run, Translation } from "../report";
import type { Work } from "../state/work";
import { isSameJson } from "./json";
import { attempt, toProblem } from "./problem";
import { evaluate, type Result, type Subject, toOutcome } from "./run";
import { clauseOf, columnsFor } from "./sql";

/** In characters. */
const CARD_WIDTH = 46;

export function detailsOf(work: Work, run: Run, subject?: Subject): Details {
  const samples = work.sample && subject?.input ? [subject.input] : undefined;
  switch (work.tab) {
    case "translations": {
      const targets = DIALECT_IDS.filter((dialect) => dialect !== work.dialect);
      return { translations: subject && targets.map((dialect) => translationOf(subject, dialect, samples)) };
    }
    case "trace": {
      const explanation = subject && attempt(() => explain(subject.source, subject.input, subject.settings));
      return {
        trace: explanation instanceof JsonglotError ? { refusal: toProblem(explanation) } : explanation,
      };
    }
    case "sql": {
      const columns = work.sql.columns ?? columnsFor(run.fields);
      return { sql: { columns, clause: subject && clauseOf(subject, work.sql, columns, samples) } };
    }
  }
}

function translationOf(subject: Subject, dialect: Dialect, samples: Settings["samples"]): Translation {
  // Computo is usually written as JSON, but its text is far shorter.
  const notation = dialect === "computo" ? "text" : undefined;
  const settings = { ...subject.settings, samples, notation, width: CARD_WIDTH } as const;
  const translation = attempt(() => translate(subject.source, dialect, settings));
  if (translation instanceof JsonglotError) return { dialect, refusal: toProblem(translation) };
  const { source, options } = translation;
  const caveats = translation.caveats.map((caveat) => toProblem(caveat, "warning"));
  if (subject.result instanceof LimitError) return { dialect, source, options, caveats };
  const result = evaluate(source, { ...subject.settings, dialect, options }, subject.input);
  const outcome = toOutcome(result);
  // A place in the translation is no place in the program's editor.
  if (outcome.kind === "failed") delete outcome.problem.span;
  return { dialect, source, options, caveats, result: { outcome, agrees: agree(subject.result, result) } };
}

/** As for `translate --verify`: any error is like any other, and no value is not null. */
function agree(a: Result, b: Result): boolean {
  return typeof a === "string" && typeof b === "string" ? isSameJson(a, b) : typeof a === typeof b;
}
