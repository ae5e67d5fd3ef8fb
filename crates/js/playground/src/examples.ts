import { type Draft, isSameText, toWork, type Work } from "./state/work";

export interface Example {
  title: string;
  work: Work;
}

const ORDER = `{
  "customer": {
    "name": "Noor",
    "tier": "silver",
    "country": "NL"
  },
  "total": 34.5,
  "coupon": "SPRING"
}`;

const BASKET = `{
  "lines": [
    {"sku": "tea", "price": 4.5, "count": 2},
    {"sku": "pot", "price": 28, "count": 1},
    {"sku": "cup", "price": 6, "count": 4}
  ]
}`;

const TRAILS = `{
  "trails": [
    {"name": "Ridge", "area": "north", "km": 18},
    {"name": "Marsh", "area": "south", "km": 6},
    {"name": "Falls", "area": "north", "km": 11},
    {"name": "Dunes", "area": "south", "km": 9}
  ]
}`;

const SENSOR = `{
  "room": "cellar",
  "celsius": 19.5,
  "humidity": 82,
  "online": true
}`;

function example(title: string, draft: Draft): Example {
  return { title, work: toWork({ sample: true, ...draft }) };
}

export const FIRST_EXAMPLE = example("Free shipping", {
  dialect: "jsonlogic",
  program: `// Who gets free shipping?
{"and": [
  {"in": [{"var": "customer.country"}, ["NL", "BE"]]},
  {"or": [
    {">=": [{"var": "total"}, 50]},
    {"===": [{"var": "coupon"}, {"$var": "code"}]}
  ]}
]}`,
  input: ORDER,
  variables: `{"code": "SPRING"}`,
  sample: false,
});

export const EXAMPLES: Example[] = [
  FIRST_EXAMPLE,
  example("The total of a basket", {
    dialect: "jsonlogic",
    program: `{"reduce": [
  {"var": "lines"},
  {"+": [
    {"var": "accumulator"},
    {"*": [{"var": "current.price"}, {"var": "current.count"}]}
  ]},
  0
]}`,
    input: BASKET,
    tab: "trace",
  }),
  example("Who may see a document, in SQL", {
    dialect: "jsonlogic",
    program: `// The variables are folded in, which leaves a plain filter.
{"or": [
  {"===": [{"$var": "role"}, "admin"]},
  {"===": [{"var": "owner"}, {"$var": "user"}]},
  {"===": [{"var": "status"}, "published"]}
]}`,
    input: `{\n  "title": "Minutes",\n  "owner": "noor",\n  "status": "draft"\n}`,
    variables: `{"user": "noor", "role": "editor"}`,
    tab: "sql",
  }),

  example("The longest trails", {
    dialect: "jsonquery",
    program: `.trails
  | filter(.km > 8)
  | sort(.km, "desc")
  | map(.name)`,
    input: TRAILS,
  }),
  example("Kilometres by area", {
    dialect: "jsonquery",
    program: `.trails
  | groupBy(.area)
  | mapValues(map(.km) | sum())`,
    input: TRAILS,
    tab: "trace",
  }),
  example("A damp room, in SQL", {
    dialect: "jsonquery",
    program: `.humidity > var("limit") and .room in ["cellar", "attic"]`,
    input: SENSOR,
    variables: `{"limit": 70}`,
    tab: "sql",
  }),

  example("A sensor's alarm", {
    dialect: "jsonexpr",
    program: `{"$matches": {
  "online": true,
  "humidity": {"$gt": 70},
  "celsius": {"$lt": 25}
}}`,
    input: SENSOR,
  }),
  example("Short walks", {
    dialect: "jsonexpr",
    program: `{"$pipe": [
  {"$get": "trails"},
  {"$filterBy": {"km": {"$lt": 10}}},
  {"$pluck": "name"}
]}`,
    input: TRAILS,
  }),
  example("A discount by tier", {
    dialect: "jsonexpr",
    program: `{"$case": {
  "value": {"$get": "customer.tier"},
  "cases": [
    {"when": "gold", "then": 0.15},
    {"when": "silver", "then": 0.05}
  ],
  "default": 0
}}`,
    input: ORDER,
    tab: "trace",
  }),

  example("The cost of delivery", {
    dialect: "computo",
    program: `-- Small orders pay for delivery, and more so abroad.
if $input/total >= 100 then 0
else if $input/customer/country == "NL" then 4
else 9`,
    input: ORDER,
  }),
  example("A receipt", {
    dialect: "computo",
    program: `map($input/lines, (line) => {
  item: line/sku,
  cost: line/price * line/count
})`,
    input: BASKET,
  }),
  example("What changed, as a JSON Patch", {
    dialect: "computo",
    program: `["diff", ["$input", "/before"], ["$input", "/after"]]`,
    input: `{
  "before": {"plan": "trial", "seats": 3},
  "after": {"plan": "team", "seats": 3, "sso": true}
}`,
    tab: "trace",
  }),

  example("An invoice", {
    dialect: "jsonata",
    program: `{
  "items": $sum(lines.count),
  "due": $sum(lines.(price * count)) * (1 + $vat)
}`,
    input: BASKET,
    variables: `{"vat": 0.25}`,
  }),
  example("Trails by area", {
    dialect: "jsonata",
    program: `trails^(>km){
  area: {
    "longest": (name)[0],
    "average": $average(km)
  }
}`,
    input: TRAILS,
    tab: "trace",
  }),
  example("A recursive function", {
    dialect: "jsonata",
    program: `(
  /* Euclid's greatest common divisor */
  $gcd := function($a, $b) { $b = 0 ? $a : $gcd($b, $a % $b) };
  $by := $gcd(width, height);
  (width / $by) & ":" & (height / $by)
)`,
    input: `{"width": 1920, "height": 1080}`,
    tab: "trace",
  }),
];

/** The example that this work is, if nothing in it has been edited. */
export function exampleOf(work: Work): Example | undefined {
  return work.sql.columns === null ? EXAMPLES.find((it) => isSameText(it.work, work)) : undefined;
}
