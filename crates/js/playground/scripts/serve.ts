// Serves the built page on this machine alone: `serve.ts [--port PORT] [--base /SUB/PATH/]`.

import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { parseArgs } from "node:util";
import sirv from "sirv";
import { POLICY, SITE } from "./site";

const { port, base } = parseArgs({
  options: { port: { type: "string", default: "8080" }, base: { type: "string", default: "/" } },
}).values;

// The page has its policy in a tag. The worker can take one only from a header.
const files = sirv(SITE, {
  dev: true,
  setHeaders(response, path) {
    if (path.endsWith(".js")) response.setHeader("Content-Security-Policy", POLICY);
  },
});

const server = createServer((request, response) => {
  if (request.url?.startsWith(base)) {
    request.url = request.url.slice(base.length - 1);
    files(request, response);
  } else {
    response.writeHead(404).end();
  }
});
server.on("error", (error) => {
  console.error(`cannot serve on port ${port}, so choose another with --port: ${error.message}`);
  process.exitCode = 1;
});
server.listen(Number(port), "127.0.0.1", () => {
  const address = server.address() as AddressInfo;
  console.log(`The playground is at http://localhost:${address.port}${base} (Ctrl-C stops it)`);
});
