// What the panes need from the work and the worker's answers together.

import { computed, type ReadonlySignal } from "@preact/signals";
import type { Problem, Step } from "../report";
import { details, run } from "./runner";
import { pointer, work } from "./store";

/** A text's problems, or nothing while the answer is about an earlier text, whose places would be wrong. */
function problemsOf(source: Problem["source"]): ReadonlySignal<Problem[] | undefined> {
  return computed(() => {
    if (run.value?.work !== work.value) return undefined;
    const clause = details.value?.work === work.value ? details.value.sql?.clause : undefined;
    const refusals = clause && "refusal" in clause ? [clause.refusal] : [];
    return [...run.value.problems, ...refusals].filter((problem) => problem.source === source);
  });
}

export const problemsIn = {
  program: problemsOf("program"),
  input: problemsOf("input"),
  variables: problemsOf("variables"),
  columns: problemsOf("columns"),
};

/** The smallest step of the trace whose source is under the pointer. */
export const stepUnderPointer = computed(() => {
  const place = pointer.value;
  if (place === undefined || details.value?.work !== work.value) return undefined;
  let smallest: Step | undefined;
  const visit = (step: Step) => {
    const isSmaller = !smallest || step.end - step.start < smallest.end - smallest.start;
    if (step.start <= place && place < step.end && isSmaller) smallest = step;
    step.steps.forEach(visit);
  };
  const { trace } = details.value;
  if (trace && "steps" in trace) trace.steps.forEach(visit);
  return smallest;
});
