import { expect, test } from "./page";

test("a rule is shown in the other four dialects, with results and caveats", async ({ play }) => {
  await play.write("JsonLogic", '{">": [{"var": "age"}, 18]}', '{"age": 21}');
  await expect(play.page.getByRole("article")).toHaveCount(4);
  for (const [dialect, source] of [
    ["JSON Query", ".age > 18"],
    ["JSON Expressions", '"$gt"'],
    ["Computo", "$input/age > 18"],
    ["JSONata", "age > 18"],
  ] as const) {
    await expect(play.card(dialect).locator("pre")).toContainText(source);
    await expect(play.card(dialect).locator("footer")).toHaveText(/true\s*same result/);
  }
  const jsonata = play.card("JSONata");
  await expect(jsonata).toContainText("caveat");
  await jsonata.locator(".problem").first().hover();
  await expect(play.editor("Program").locator(".cm-spotlight").first()).toBeVisible();

  await play.paste("Input", '{"age": "21"}');
  await expect(jsonata.locator("footer")).toContainText("differs");

  await play.paste("Input", '{"age": 12}');
  await play.page.getByLabel("Every input has this shape").check();
  await expect(jsonata.locator("header")).toContainText("exact");
  await jsonata.getByRole("button", { name: "Edit as JSONata" }).click();
  await expect(play.editor("Program")).toHaveText("age > 18");
  await expect(play.card("JsonLogic").locator("footer")).toHaveText(/false\s*same result/);
});

test("a refusal points at the part that a dialect cannot say", async ({ play }) => {
  await play.write("JSONata", "[1, $now()]");
  await expect(play.card("Computo")).toContainText("refused");
  await play.card("Computo").locator(".problem").hover();
  await play.expectSpotlight("$now()");
});

test("the trace is a tree that is tied to the source, both ways", async ({ play }) => {
  await play.write("JSONata", '("😀" = name) or (age > 18) or late', '{"name": "Noor", "age": 21}');
  await play.openTab("Trace");
  const step = (name: RegExp) => play.page.getByRole("treeitem", { name });
  await expect(step(/^late/)).toContainText("skipped");
  await step(/^age 21/).hover();
  await play.expectSpotlight("age");

  await play.editor("Program").getByText("name").hover();
  await expect(play.page.locator(".step.lit")).toHaveText(/^name"Noor"/);

  await play.page.getByRole("treeitem").first().click();
  await expect(play.page.getByRole("treeitem")).toHaveCount(1);
});

test("a rule becomes SQL for each database", async ({ play }) => {
  await play.write("JSON Query", '.user.age > var("least")', '{"user": {"age": 21}}', '{"least": 18}');
  await play.openTab("SQL");
  const clause = play.card("Clause");
  await expect(clause.locator("pre")).toContainText('"user_age" > $1');
  await expect(clause.getByRole("listitem")).toHaveText(["18"]);
  await expect(clause.locator("footer")).toContainText("exact");

  await play.choose("SQLite");
  await expect(clause.locator("pre")).toContainText("`user_age` > ?");
  await play.paste("Columns", '{"user.age": {"column": "years", "type": "number"}}');
  await play.page.getByLabel("Inline the values").check();
  await expect(clause.locator("pre")).toHaveText("WHERE `years` > 18");
  await play.paste("Columns", '{"user.age": {"column": "years", "type": "numero"}}');
  await expect(clause.locator(".problem")).toContainText("numero");

  await play.choose("DuckDB");
  await play.choose("One JSON column");
  await expect(clause.locator("pre")).toContainText('"record"');
});

test("what SQL cannot say is underlined, or left out of a wider clause", async ({ play }) => {
  await play.write("JSONata", "age > 18 and $toMillis(born) > 0", '{"age": 21, "born": "2001-01-01"}');
  await play.openTab("SQL");
  await play.expectPieces(play.underlined("Program", "error"), "$toMillis(born)");
  await play.page.getByLabel("Allow a wider clause").check();
  await expect(play.card("Clause").locator("pre")).toContainText('"age" > $1');
  await expect(play.card("Clause").locator("footer")).toContainText("wider");
  await expect(play.underlined("Program", "error")).toHaveCount(0);
  await play.card("Clause").locator(".problem").hover();
  await play.expectSpotlight("$toMillis(born)");
});
