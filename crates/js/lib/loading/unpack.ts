// A module that is carried in JavaScript's source, so that no bundler or test runner has a file to find.

import { inflateSync } from "fflate/browser";

const DIGITS = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

/** Compiles a module of `size` bytes from the Base64 of its DEFLATE stream. */
export function unpack(base64: string, size: number): WebAssembly.Module {
  // Node's own inflater is ten times as quick. An import of it would break a bundle for browsers.
  const host = (globalThis as { process?: Partial<NodeJS.Process> }).process;
  const [zlib, buffer] = [host?.getBuiltinModule?.("node:zlib"), host?.getBuiltinModule?.("node:buffer")];
  return new WebAssembly.Module(
    zlib && buffer
      ? zlib.inflateRawSync(buffer.Buffer.from(base64, "base64"), { chunkSize: size })
      : inflateSync(decode(base64), { out: new Uint8Array(size) }),
  );
}

/** Padding gives zeros, which lie after the stream's end. */
function decode(base64: string): Uint8Array {
  const values = new Uint8Array(128);
  for (let value = 0; value < DIGITS.length; value++) values[DIGITS.charCodeAt(value)] = value;
  const bytes = new Uint8Array((base64.length / 4) * 3);
  for (let from = 0, to = 0; to < bytes.length;) {
    let bits = 0;
    for (const end = from + 4; from < end; from++) bits = (bits << 6) | values[base64.charCodeAt(from)];
    bytes[to++] = bits >> 16;
    bytes[to++] = bits >> 8;
    bytes[to++] = bits;
  }
  return bytes;
}
