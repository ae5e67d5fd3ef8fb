// What building and serving both need to know.

import { resolve } from "node:path";

export const HERE = resolve(import.meta.dirname, "..");
export const REPOSITORY = resolve(HERE, "../../..");
export const SITE = resolve(REPOSITORY, "target/playground/site");

/** The page carries this itself, so it holds on any host. */
export const POLICY = [
  "default-src 'none'",
  "script-src 'self' 'wasm-unsafe-eval'",
  "style-src 'self'",
  // Chromium's own editing sets style attributes, when one types over a selection.
  "style-src-attr 'unsafe-inline'",
  "img-src 'self'",
  "font-src 'self'",
  "connect-src 'self'",
  "base-uri 'none'",
  "form-action 'none'",
  "require-trusted-types-for 'script'",
  "trusted-types worker",
].join("; ");
