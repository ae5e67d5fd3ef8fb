import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { defineConfig } from "@playwright/test";
import { SITE } from "./scripts/site";

function findChromium(): string {
  const folders = process.env.PATH?.split(delimiter) ?? [];
  const names = ["chromium", "chromium-browser", "google-chrome"];
  const found =
    process.env.CHROMIUM ?? names.flatMap((name) => folders.map((it) => join(it, name))).find(existsSync);
  if (!found) throw new Error("Install Chromium (Debian's package `chromium`), or set CHROMIUM to its path.");
  return found;
}

export default defineConfig({
  testDir: "test",
  outputDir: join(SITE, "../test-results"),
  forbidOnly: true,
  workers: 1,
  reporter: "list",
  timeout: 60_000,
  expect: { timeout: 15_000 },
  // On a free port, and below the root, where a static host is likely to put the page.
  webServer: {
    command: "npm run --silent serve -- --port 0 --base /some/folder/",
    wait: { stdout: /(?<playground_url>http:\S+)/ },
  },
  use: {
    baseURL: process.env.PLAYGROUND_URL,
    viewport: { width: 1440, height: 900 },
    screenshot: "only-on-failure",
    launchOptions: { executablePath: findChromium(), args: ["--disable-quic"] },
  },
});
