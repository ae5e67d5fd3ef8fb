import { createHeadlessForm } from "@remoteoss/json-schema-form";

export const [client, library, standIn] = [
  "@remoteoss/json-schema-form",
  "json-logic-js",
  "jsonglot-json-logic",
];

const schema = () => ({
  type: "object",
  properties: {
    salary: { type: "number", title: "Salary" },
    bonus: { type: "number", title: "Bonus", "x-jsf-logic-validations": ["modest"] },
    pension: {
      type: "number",
      title: "Pension",
      "x-jsf-logic-computedAttrs": { minimum: "leastPension", description: "At least {{leastPension}}" },
    },
    reason: { type: "string", title: "Reason" },
  },
  "x-jsf-logic": {
    validations: {
      modest: {
        errorMessage: "Too large",
        rule: { "<=": [{ var: "bonus" }, { "/": [{ var: "salary" }, 2] }] },
      },
    },
    computedValues: {
      leastPension: { rule: { percent: [{ var: "salary" }, 5] } },
      total: { rule: { "+": [{ var: "salary" }, { var: "bonus" }] } },
    },
  },
});

function validate(values) {
  const customJsonLogicOps = { percent: (amount, share) => (amount * share) / 100 };
  const form = createHeadlessForm(schema(), { initialValues: values, customJsonLogicOps });
  const { formErrors } = form.handleValidation(values);
  return {
    formErrors,
    fields: form.fields.map(({ name, minimum, description }) => [name, minimum, description]),
  };
}

export const cases = {
  "a valid form": () => validate({ salary: 1000, bonus: 100, pension: 60 }),
  "a rule and a computed minimum that fail": () => validate({ salary: 1000, bonus: 900, pension: 10 }),
  "a field that is left out": () => validate({ bonus: 900 }),
  "null and text where numbers belong": () => validate({ salary: null, bonus: "7", pension: 1 }),
};
