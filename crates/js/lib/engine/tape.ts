// How values cross between JavaScript and WebAssembly. `src/tape.rs` has the same numbers, and describes them.

export const ABSENT = 0;
export const NULL = 1;
export const FALSE = 2;
export const TRUE = 3;
export const TEXT = 4;
export const JSON_TEXT = 5;
export const INTEGER = 6;
export const ARRAY = 7;
export const OBJECT = 8;
export const NAME = 9;
export const FUNCTION = 10;
export const HELD = 11;
export const HELD_OBJECT = 12;
export const HELD_ARRAY = 13;
export const HELD_FUNCTION = 14;

export const AS_ITEMS = 1;

/** The upper half of a cell that is no double, less its tag. */
export const TAGGED = 0xffff_0000 | 0;

// The low bits of a message, as `src/inbox.rs` describes them. Without any it is a plain value.
export const HOLDING = 1;
export const THROWN = 2;
export const LATER = 3;
export const STOP = -1;

// What a call into the module returns, if it is none of the first four tags.
export const REPLY_VALUE = 4;
export const REPLY_FAILURE = 5;
export const REPLY_WAITING = 6;

// The flags of a run.
export const AS_TEXT = 1;
export const PRETTY = 2;
export const SEVERAL = 4;
export const NO_INPUT = 8;
export const HAS_VARIABLES = 16;
export const WITH_RESULTS = 32;
export const ONLY_FIRST = 64;
export const MAY_WAIT = 128;
