import jsonLogic from "json-logic-js";
import jsonata from "jsonata";
import * as jsonglot from "jsonglot";
import * as ourJsonLogic from "jsonglot/json-logic";
import ourJsonata from "jsonglot/jsonata";
import probe from "./probe.cjs";

globalThis.answer = () =>
  probe({ jsonglot, entries: [ourJsonata, ourJsonLogic], standIns: [jsonata, jsonLogic] });
