// What the worker tells the page. All places are in UTF-16 units, as the editors count.

import type { Span, Step } from "jsonglot";
import type { Dialect } from "./dialects";

export type { Span, Step };

export interface Problem {
  severity: "error" | "warning";
  /** The editor whose text is at fault. */
  source: "program" | "input" | "variables" | "columns";
  message: string;
  code?: string;
  help?: string;
  span?: Span;
}

export type Outcome =
  { kind: "value"; json: string; isCut: boolean } | { kind: "absent" } | { kind: "failed"; problem: Problem };

/** A path in the input, for completion. Null stands for any item of an array. */
export interface Field {
  path: (string | null)[];
  /** `number`, `array` and so on. */
  kind: string;
  preview: string;
}

export interface Run {
  /** Missing if there is no program. */
  outcome?: Outcome;
  problems: Problem[];
  logged: string[];
  /** The program, laid out afresh. */
  formatted?: string;
  fields: Field[];
  variables: string[];
}

export type Translation = { dialect: Dialect } & (
  | { refusal: Problem }
  | {
      source: string;
      options: Record<string, string>;
      caveats: Problem[];
      /** Missing if the original reached a limit. */
      result?: { outcome: Outcome; agrees: boolean };
    }
);

export type Clause =
  { where: string; params: string[]; exact: boolean; caveats: Problem[] } | { refusal: Problem };

/** What the open tab shows. A part is missing if its tab is closed, or if a problem is in its way. */
export interface Details {
  translations?: Translation[];
  trace?: { steps: Step[] } | { refusal: Problem };
  sql?: { columns: string; clause?: Clause };
}

/** The worker answers with a run, and then with the details, which can take longer. */
export type Message = { isLoaded: true } | { run: Run } | { details: Details } | { crash: string };
