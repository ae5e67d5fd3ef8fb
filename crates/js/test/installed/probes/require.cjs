globalThis.answer = () =>
  require("./probe.cjs")({
    jsonglot: require("jsonglot"),
    entries: [require("jsonglot/jsonata"), require("jsonglot/json-logic")],
    standIns: [require("jsonata"), require("json-logic-js")],
  });
