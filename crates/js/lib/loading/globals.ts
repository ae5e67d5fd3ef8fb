// What serves where a host lacks one of the globals that the engine uses. The build puts these in their place.
//
// Jest's jsdom has no text codecs, and workerd has `FinalizationRegistry` only from a certain compatibility date.

const host: Partial<typeof globalThis> = globalThis;

export const performance = host.performance ?? Date;

/** Without the real one, a program's memory is freed only when the instance is replaced. */
export const FinalizationRegistry =
  host.FinalizationRegistry ??
  class {
    register(): void {}
  };

export const TextEncoder =
  host.TextEncoder ??
  class {
    encodeInto(text: string, bytes: Uint8Array): { read: number; written: number } {
      let [read, written] = [0, 0];
      for (const character of text) {
        const point = character.toWellFormed().codePointAt(0) ?? 0;
        let following = point < 0x80 ? 0 : point < 0x800 ? 1 : point < 0x10000 ? 2 : 3;
        if (written + following >= bytes.length) break;
        bytes[written++] = [0, 0xc0, 0xe0, 0xf0][following] | (point >> (6 * following));
        while (following-- > 0) bytes[written++] = 0x80 | ((point >> (6 * following)) & 0x3f);
        read += character.length;
      }
      return { read, written };
    }
  };

export const TextDecoder =
  host.TextDecoder ??
  class {
    /** The bytes must be valid UTF-8, as Rust's strings are. */
    decode(bytes: Uint8Array): string {
      return decodeURIComponent(
        Array.from(bytes, (byte) => `%${byte.toString(16).padStart(2, "0")}`).join(""),
      );
    }
  };
