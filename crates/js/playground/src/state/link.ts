import { toWork, type Work } from "./work";

/** What follows is JSON, deflated, in base64url. The number leaves room for another format. */
const PREFIX = "#v1=";
/** A short link can inflate a thousandfold. */
const MAX_BYTES = 16 << 20;

export function isLink(fragment: string): boolean {
  return /^#v\d+=/.test(fragment);
}

export async function toFragment(work: Work): Promise<string> {
  const json = new Blob([JSON.stringify(work)]);
  const deflated = await new Response(
    json.stream().pipeThrough(new CompressionStream("deflate")),
  ).arrayBuffer();
  const base64 = btoa(Array.from(new Uint8Array(deflated), (byte) => String.fromCharCode(byte)).join(""));
  return PREFIX + base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

/** Throws if the link is damaged: deflate's checksum notices even one changed character. */
export async function fromFragment(fragment: string): Promise<Work> {
  if (!fragment.startsWith(PREFIX)) throw new Error("the link is of an unknown format");
  const base64 = fragment.slice(PREFIX.length).replaceAll("-", "+").replaceAll("_", "/");
  const deflated = new Blob([Uint8Array.from(atob(base64), (byte) => byte.charCodeAt(0))]);
  const json = deflated.stream().pipeThrough(new DecompressionStream("deflate")).pipeThrough(bounded());
  return toWork(await new Response(json).json());
}

function bounded(): TransformStream<Uint8Array, Uint8Array> {
  let size = 0;
  return new TransformStream({
    transform(chunk, output) {
      size += chunk.length;
      if (size > MAX_BYTES) throw new Error("the link holds too much");
      output.enqueue(chunk);
    },
  });
}
