// All that the package exports, but for `init`.

export {
  CompileError,
  InputError,
  JsonglotError,
  LimitError,
  RunError,
  TranslationError,
  UsageError,
  type Limit,
  type Position,
  type Span,
} from "./errors";
export type { ModuleSource } from "./loading/init";
export { JsonText } from "./json-text";
export { compile, Program, type RunOptions, type TextOptions } from "./program";
export { RuleSet, type Matches } from "./rule-set";
export { sql, type SqlFilter, type SqlSettings } from "./sql";
export type { CustomFunction, Dialect, Limits, Settings, Source } from "./settings";
export { check, explain, format, operators, translate } from "./tools";
export type { Explanation, FormatSettings, Step, Translation, TranslationSettings } from "./tools";
