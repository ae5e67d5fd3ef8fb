import { DIALECTS } from "../src/dialects";
import { EXAMPLES } from "../src/examples";
import { expect, test } from "./page";

test("the result follows the program, the input and the variables as they are typed", async ({ play }) => {
  await play.write("JSONata", "", '{"price": 6}', '{"rate": 2}');
  await play.editor("Program").pressSequentially("price * 7");
  await expect(play.result).toHaveText("42");
  await play.editor("Program").pressSequentially(" + $rate");
  await expect(play.result).toHaveText("44");
  await play.paste("Input", '{"price": 1}');
  await expect(play.result).toHaveText("9");
  await play.paste("Variables", '{"rate": 3}');
  await expect(play.result).toHaveText("10");
  await play.paste("Program", "cost");
  await expect(play.verdict).toContainText("No value");
});

test("large integers keep their digits, and keys their order", async ({ play }) => {
  await play.write("JSONata", "[$, $id]", '{"b": 9007199254740993, "1": 0}', '{"id": 18446744073709551615}');
  await expect(play.result).toHaveText(/"b": 9007199254740993,\s*"1": 0.*18446744073709551615/);
});

test("errors and warnings are underlined in place", async ({ play }) => {
  await play.write("JSON Query", '["😀é", srot(.a)]', '{"a": [2, 1]}');
  await play.expectPieces(play.underlined("Program", "error"), "srot");
  await expect(play.verdict).toContainText("sort");

  await play.write("JSONata", '"😀" & custmer', '{"customer": 1}');
  await play.expectPieces(play.underlined("Program", "warning"), "custmer");
  await expect(play.result).toHaveText('"😀"');

  await play.write("JSONata", "1 + name", '{"name": "x"}');
  await expect(play.verdict).toContainText("T2002");
  await expect(play.underlined("Program", "error").first()).toBeVisible();
});

test("data that cannot be read is underlined, also where the program does not look", async ({ play }) => {
  await play.write("JSONata", "1", '{\n"😀": 1, "b": ?}');
  await play.expectPieces(play.underlined("Input", "error"), "?");
  await expect(play.verdict).toContainText("input:");
  await play.write("JSONata", "1", "", "[2]");
  await play.expectPieces(play.underlined("Variables", "error"), "[2]");
  await expect(play.verdict).toContainText("must be a JSON object");
  await play.paste("Variables", '{"x": 1e999}');
  await expect(play.verdict).toContainText(/variables: 1e999/);
  await play.write("JSONata", "a + $b", '\ufeff{"a": 1, "unused": 1e999}', '\ufeff{"b": 2}');
  await expect(play.result).toHaveText("3");
});

test("operators, fields and variables are completed in each dialect", async ({ play }) => {
  await play.write("JSONata", "", '{"user": {"name": "Noor"}, "lines": [{}, {"sku": 1}]}', '{"rate": 1}');
  await expect(play.verdict).toContainText("as you type");
  for (const [dialect, typed, offered, completed] of [
    ["JsonLogic", '{"subs', "substr", '{"substr"}'],
    ["JsonLogic", '{"var": "user.na', "user.name", '{"var": "user.name"}'],
    ["JSON Query", "groupB", "groupBy", "groupBy"],
    ["JSON Query", ".user.na", ".user.name", ".user.name"],
    ["JSON Expressions", '{"$pluc', "$pluck", '{"$pluck"}'],
    ["JSON Expressions", '{"$get": "user.na', "user.name", '{"$get": "user.name"}'],
    ["Computo", "redu", "reduce", "reduce"],
    ["Computo", "$input/user/na", "/user/name", "$input/user/name"],
    ["JSONata", "$upperc", "$uppercase", "$uppercase"],
    ["JSONata", "lines.sk", "lines.sku", "lines.sku"],
    ["JSONata", "$rat", "$rate", "$rate"],
  ] as const) {
    await play.choose(dialect);
    await play.paste("Program", "");
    await play.editor("Program").pressSequentially(typed);
    await play.page.getByRole("listbox").getByText(offered, { exact: true }).click();
    await expect(play.editor("Program")).toHaveText(completed);
  }
});

test("an option changes the result, and Format lays the program out", async ({ play }) => {
  await play.write("JsonLogic", '{"all":[[],true]}');
  await expect(play.result).toHaveText("false");
  await play.page.getByText("Options").click();
  await play.page.getByLabel("vacuous-all").check();
  await expect(play.result).toHaveText("true");
  await play.page.getByRole("button", { name: "Format" }).click();
  await expect(play.editor("Program")).toHaveText('{"all": [[], true]}');
});

test("what a program logs is shown", async ({ play }) => {
  await play.write("JsonLogic", '{"log": {"var": ""}}', '{"id": 7}');
  await expect(play.page.getByRole("group", { name: "Logged" })).toContainText('{"id":7}');
});

test("each dialect has examples, and each runs without a warning", async ({ play }) => {
  expect(new Set(EXAMPLES.map(({ work }) => work.dialect))).toEqual(new Set(Object.keys(DIALECTS)));
  for (const { title, work } of EXAMPLES) {
    await play.page.getByLabel("Examples").selectOption(title);
    await expect(play.editor("Program")).toHaveText(work.program.replaceAll("\n", ""));
    await expect(play.page.getByRole("main")).toHaveAttribute("aria-busy", "false");
    await expect(play.result, title).toBeVisible();
    await expect(play.page.getByRole("log"), title).toBeEmpty();
    await expect(play.page.getByRole("tabpanel"), title).not.toContainText(/differs|refused|without errors/);
  }
});
