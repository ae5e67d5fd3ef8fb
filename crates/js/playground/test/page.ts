// The page as a visitor meets it. Every test also fails on an error, a breach of the content policy, a dialog or a
// request to another host.

import { test as base, expect, type Locator, type Page } from "@playwright/test";

export { expect };

export class Playground {
  readonly result: Locator;
  /** What the result's pane says in place of a value. */
  readonly verdict: Locator;

  constructor(readonly page: Page) {
    this.result = this.editor("Result");
    this.verdict = page.getByRole("region", { name: "Result pane" }).getByRole("status");
  }

  editor(name: string): Locator {
    return this.page.getByRole("textbox", { name, exact: true });
  }

  card(name: string): Locator {
    return this.page.getByRole("article", { name, exact: true });
  }

  underlined(name: string, severity: "error" | "warning"): Locator {
    return this.editor(name).locator(`.cm-lintRange-${severity}`);
  }

  /** Waits until the pieces of text that a locator finds are, together, the expected one. */
  async expectPieces(pieces: Locator, expected: string): Promise<void> {
    await expect.poll(async () => (await pieces.allTextContents()).join("")).toBe(expected);
  }

  async expectSpotlight(expected: string): Promise<void> {
    await this.expectPieces(this.editor("Program").locator(".cm-spotlight"), expected);
  }

  async choose(name: string): Promise<void> {
    await this.page.getByRole("radio", { name, exact: true }).check();
  }

  async openTab(name: string): Promise<void> {
    await this.page.getByRole("tab", { name }).click();
  }

  /** Replaces an editor's text, as pasting would. */
  async paste(name: string, text: string): Promise<void> {
    await this.editor(name).press("ControlOrMeta+a");
    await (text ? this.page.keyboard.insertText(text) : this.page.keyboard.press("Delete"));
  }

  async write(dialect: string, program: string, input = "", variables = ""): Promise<void> {
    await this.choose(dialect);
    await this.paste("Input", input);
    await this.paste("Variables", variables);
    await this.paste("Program", program);
  }
}

/** `visit` opens an address in a browser that has never seen the page. */
export const test = base.extend<{ visit: (url: string) => Promise<Playground>; play: Playground }>({
  async visit({ browser, baseURL }, use) {
    const complaints: string[] = [];
    await use(async (url) => {
      const page = await browser.newPage();
      page.on("pageerror", (error) => complaints.push(error.message));
      page.on("dialog", (dialog) => complaints.push(`a dialog: ${dialog.message()}`));
      page.on("console", (message) => message.type() === "error" && complaints.push(message.text()));
      page.on(
        "request",
        (request) => request.url().startsWith(String(baseURL)) || complaints.push(request.url()),
      );
      await page.goto(url);
      return new Playground(page);
    });
    await Promise.all(browser.contexts().map((context) => context.close()));
    expect(complaints).toEqual([]);
  },
  async play({ visit }, use) {
    const play = await visit("./");
    await expect(play.result).toHaveText("true");
    await use(play);
  },
});
