// The engine runs here, so that no program can freeze the page.

import { init } from "jsonglot";
import wasm from "jsonglot/jsonglot.wasm";
import type { Message } from "../report";
import type { Work } from "../state/work";
import { detailsOf } from "./details";
import { runWork } from "./run";

const send = (message: Message) => postMessage(message);
const loading = init(new URL(wasm as string, import.meta.url));

async function answer(work: Work): Promise<void> {
  await loading;
  send({ isLoaded: true });
  const { run, subject } = runWork(work);
  send({ run });
  send({ details: detailsOf(work, run, subject) });
}

addEventListener("message", ({ data }: MessageEvent<Work>) => {
  answer(data).catch((error: unknown) => send({ crash: `the engine stopped: ${String(error)}` }));
});
