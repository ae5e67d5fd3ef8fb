import { signal } from "@preact/signals";
import type { Details, Message, Run } from "../report";
import type { Work } from "./work";

/** How long new work waits for the last, before the worker is replaced. */
const PATIENCE_MS = 1000;
/** The engine has a time limit of its own. This is for whatever that does not stop. */
const WATCHDOG_MS = 20_000;

/** The latest answers, each with the work that it is about. */
export const run = signal<(Run & { work: Work }) | undefined>();
export const details = signal<(Details & { work: Work }) | undefined>();
export const isBusy = signal(false);

let worker: Worker | undefined;
/** A worker that has yet to answer may be loading the engine, and another would be no quicker. */
let isLoaded = false;
let current: Work | undefined;
let waiting: Work | undefined;
let timers: ReturnType<typeof setTimeout>[] = [];

/** Runs work in the worker. Of all that arrives while it is busy, only the latest is run. */
export function submit(work: Work): void {
  waiting = work;
  if (current) timers.push(setTimeout(overtake, PATIENCE_MS));
  else next();
}

function next(): void {
  timers.forEach(clearTimeout);
  timers = [];
  [current, waiting] = [waiting, undefined];
  isBusy.value = current !== undefined;
  if (!current) return;
  worker ??= start();
  worker.postMessage(current);
  timers.push(
    setTimeout(() => {
      if (isLoaded) abandon(`stopped after ${WATCHDOG_MS / 1000} seconds`);
    }, WATCHDOG_MS),
  );
}

function receive(message: Message): void {
  if ("isLoaded" in message) isLoaded = true;
  else if (!current) return;
  else if ("crash" in message) abandon(message.crash);
  else if ("run" in message) run.value = { ...message.run, work: current };
  else {
    details.value = { ...message.details, work: current };
    next();
  }
}

function overtake(): void {
  if (isLoaded) restart();
}

function abandon(message: string): void {
  if (current) {
    const problem = { severity: "error", source: "program", message } as const;
    const outcome = { kind: "failed", problem } as const;
    run.value = { work: current, outcome, problems: [], logged: [], fields: [], variables: [] };
    details.value = { work: current };
  }
  restart();
}

function restart(): void {
  if (worker) worker.onmessage = worker.onerror = null;
  worker?.terminate();
  [worker, isLoaded] = [undefined, false];
  next();
}

// The content policy lets no string become code or markup, but for the worker's address.
const script = { createScriptURL: (file: string) => new URL(file, import.meta.url).href };
const address = (window.trustedTypes?.createPolicy("worker", script) ?? script).createScriptURL(WORKER_FILE);

function start(): Worker {
  const started = new Worker(address, { type: "module" });
  started.onmessage = (event: MessageEvent<Message>) => receive(event.data);
  started.onerror = () => abandon("the engine could not be loaded");
  return started;
}
