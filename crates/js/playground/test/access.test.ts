import { AxeBuilder } from "@axe-core/playwright";
import { expect, test } from "./page";

test("a runaway program leaves the page alive", async ({ play }) => {
  const endless = "($f := function($n) { $f($n + 1) }; $f(0))";
  await play.write("JSONata", endless);
  await expect(play.page.getByRole("main")).toHaveAttribute("aria-busy", "true");
  await play.paste("Program", "1 + 1");
  await expect(play.result).toHaveText("2");

  const deep = "($f := function($n) { 1 + $f($n + 1) }; $f(0))";
  const greedy = '($f := function($s) { $f($s & $s) }; $f("x"))';
  const nested = "[".repeat(5000) + "]".repeat(5000);
  await play.openTab("Trace");
  for (const program of [endless, deep, greedy, nested]) {
    await play.paste("Program", program);
    await expect(play.verdict).toContainText("a limit of the playground");
    await play.paste("Program", "6 * 7");
    await expect(play.result).toHaveText("42");
  }
});

test("a result too long to show is cut, and says so", async ({ play }) => {
  await play.write("JSONata", "[1..500000]");
  await expect(play.verdict).toContainText("Only the beginning");
  await expect(play.result).toContainText("1,");
});

test("it works by keyboard alone", async ({ play }) => {
  const { page } = play;
  const tabTo = async (target: typeof play.result) => {
    const isFocused = () => target.evaluate((element) => element.matches(":focus"));
    for (let presses = 0; presses < 30 && !(await isFocused()); presses++) await page.keyboard.press("Tab");
    await expect(target).toBeFocused();
  };
  await tabTo(page.getByRole("radio", { name: "JsonLogic" }));
  await page.keyboard.press("ArrowRight");
  await expect(page.getByRole("radio", { name: "JSON Query" })).toBeChecked();

  await tabTo(play.editor("Program"));
  await page.keyboard.press("ControlOrMeta+a");
  await page.keyboard.type("10 + 2 * 3");
  await expect(play.result).toHaveText("16");

  await tabTo(page.getByRole("tab", { name: "Translations" }));
  await page.keyboard.press("ArrowRight");
  const steps = page.getByRole("treeitem");
  await tabTo(steps.first());
  await page.keyboard.press("End");
  await play.expectSpotlight("2 * 3");
  await page.keyboard.press("Home");
  await page.keyboard.press("ArrowLeft");
  await expect(steps).toHaveCount(1);
});

for (const colorScheme of ["light", "dark"] as const) {
  test(`in ${colorScheme}, each tab fits a phone and passes axe's checks of accessibility`, async ({
    play,
  }) => {
    const { page } = play;
    await page.emulateMedia({ colorScheme });
    await page.setViewportSize({ width: 360, height: 740 });
    for (const tab of ["Translations", "Trace", "SQL"]) {
      await play.openTab(tab);
      await expect(page.getByRole("main")).toHaveAttribute("aria-busy", "false");
      expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
      const { violations } = await new AxeBuilder({ page })
        .setLegacyMode()
        .options({ preload: false })
        .analyze();
      expect(violations.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html}`))).toEqual([]);
    }
  });
}
