// Uses each entry of the three packages, and gives a line of JSON.

/** Long enough to go through a text codec, with characters of each length in UTF-8. */
const TEXT = "aé€😀".repeat(40);

function thrownBy(work) {
  try {
    work();
  } catch (error) {
    return error;
  }
}

async function useDropIns(jsonata, jsonLogic) {
  const expression = jsonata("$uppercase(text) & $later(count)", { timeout: 60_000 });
  expression.registerFunction("later", async (count) => count + 1);
  jsonLogic.add_operation("twice", (text) => text + text);
  return [
    (await expression.evaluate({ text: TEXT, count: 1 })) === `${TEXT.toUpperCase()}2`,
    jsonata("a + 1").ast().value,
    thrownBy(() => jsonata("1 +")).code,
    jsonLogic.apply({ twice: { cat: [{ var: "text" }, "!"] } }, { text: TEXT }) === `${TEXT}!${TEXT}!`,
  ];
}

module.exports = async function probe({ jsonglot, entries, standIns }) {
  await jsonglot.init();
  return JSON.stringify({
    jsonglot: [
      jsonglot.compile(".text", { dialect: "jsonquery" }).evaluate({ text: TEXT }) === TEXT,
      jsonglot.translate({ var: "a" }, "jsonquery").source,
      thrownBy(() => entries[0]("1 +")) instanceof jsonglot.CompileError,
    ],
    entries: await useDropIns(...entries),
    standIns: await useDropIns(...standIns),
  });
};

const dropIns = [true, "+", "S0207", true];
module.exports.expected = JSON.stringify({
  jsonglot: [true, ".a", true],
  entries: dropIns,
  standIns: dropIns,
});
