import { deflateSync } from "node:zlib";
import { expect, test } from "./page";

const link = (work: unknown) => "./#v1=" + deflateSync(JSON.stringify(work)).toString("base64url");

test("work is kept over a reload", async ({ play }) => {
  await play.write("Computo", "$input/a + b", '{"a": 1}', '{"b": 2}');
  await expect(play.result).toHaveText("3");
  await play.page.reload();
  await expect(play.editor("Program")).toHaveText("$input/a + b");
  await expect(play.result).toHaveText("3");
});

test("a link holds everything, for a browser that opens it afresh", async ({ play, visit }) => {
  await play.write("JsonLogic", '[{"all": [[], 1]}, {"var": "é"}, {"$var": "b"}]', '{"é": "😀"}', '{"b": 2}');
  await play.page.getByText("Options").click();
  await play.page.getByLabel("vacuous-all").check();
  await play.openTab("Trace");
  await play.page.getByRole("button", { name: "Share" }).click();
  await expect(play.page).toHaveURL(/\/#v1=[\w-]+$/);

  const other = await visit(play.page.url());
  await expect(other.result).toHaveText(/true,\s*"😀",\s*2/);
  await expect(other.page.getByRole("tree")).toBeVisible();
  await other.paste("Program", "7");
  await expect(other.result).toHaveText("7");
  await other.page.reload();
  await expect(other.result).toHaveText("7");
});

test("a link offers back the work that it displaces", async ({ play }) => {
  await play.write("JSONata", '"mine"');
  await play.page.goto(link({ dialect: "jsonata", program: '"theirs"' }));
  await expect(play.result).toHaveText('"theirs"');
  await play.page.getByRole("button", { name: "Undo" }).click();
  await expect(play.result).toHaveText('"mine"');
});

test("a damaged link says so, and leaves the page working", async ({ visit }) => {
  for (const url of [
    link({ dialect: "jsonata", program: "1 + 1" }).slice(0, -4),
    link({ dialect: "cobol", program: "1" }),
    link({ dialect: "jsonata", program: " ".repeat(20 << 20) }),
  ]) {
    const play = await visit(url);
    await expect(play.page.getByText("This link cannot be read")).toBeVisible();
    await expect(play.result).toHaveText("true");
  }
});

test("markup in a link, a program or an input is only text", async ({ visit }) => {
  const markup = "<img id=planted src=x onerror=alert(1)>";
  const data = JSON.stringify({ [markup]: markup });
  const program = JSON.stringify({ "===": [{ var: markup }, markup] });
  const play = await visit(link({ dialect: "jsonlogic", program, input: data, variables: data }));
  const expectText = async (place: string) => {
    await expect(play.page.locator(place).first()).toContainText(markup);
    await expect(play.page.locator("#planted")).toHaveCount(0);
  };
  for (const tab of ["Translations", "Trace", "SQL"]) {
    await play.openTab(tab);
    await expectText({ Translations: ".cards", Trace: ".tree" }[tab] ?? ".params");
  }
  await play.paste("Program", '{"log": {"var": ""}}');
  await expectText(".result .editor .cm-content");
  await expectText(".logged");
  await play.paste("Program", JSON.stringify({ [markup]: 1 }));
  await expectText(".verdict");
  await play.paste("Program", "");
  await play.editor("Program").pressSequentially('{"var": "<im');
  await expectText(".cm-tooltip-autocomplete");
});
