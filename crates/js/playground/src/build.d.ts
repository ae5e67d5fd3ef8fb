// What scripts/build.ts fills in, and what TypeScript's own declarations lack.

/** The worker's script, beside the page's. */
declare const WORKER_FILE: string;

declare const OPERATORS: Record<import("./dialects").Dialect, import("./editor/complete").Operator[]>;

declare module "*.css";

interface Window {
  trustedTypes?: { createPolicy<Rules>(name: string, rules: Rules): Rules };
}
