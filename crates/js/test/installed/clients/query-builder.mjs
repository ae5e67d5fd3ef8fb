import { formatQuery } from "react-querybuilder/formatQuery";
import { parseJSONata } from "react-querybuilder/parseJSONata";

export const [client, library, standIn] = ["@react-querybuilder/core", "jsonata", "jsonglot-jsonata"];

const TEXTS = [
  'name = "Ada"',
  "age >= 18 and age < 65",
  '(city = "Oslo" or city = "Bergen") and $not(retired = true)',
  'address.country.code in ["NO", "SE"]',
  '$contains(name, "d")',
  "$contains(name, /^A/i)",
  '$toMillis(born) > $toMillis("1990-01-01")',
  "balance < -2.5 or manager = null or `first name` != nickname",
  "18 <= age",
];

export const cases = Object.fromEntries(
  TEXTS.map((text) => [
    `parseJSONata: ${text}`,
    () => [parseJSONata(text), formatQuery(parseJSONata(text), "jsonata")],
  ]),
);
