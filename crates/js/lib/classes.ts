// Each entry is bundled with an engine of its own. They share this file, so that `instanceof` holds across them.

export * from "./errors";
export * from "./json-text";
