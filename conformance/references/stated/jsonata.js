// Where we mean to differ from jsonata, in both of its editions.
export default [
  {
    words: "A filter on no value is not evaluated",
    edits: [["if( input && input.tupleStream) { results.tupleStream = true;", "if (input === undefined) return results; $&"]],
  },
  {
    words: "The items of an array are evaluated in turn",
    edits: [
      [
        "await Promise.all(expr.expressions .map(",
        "await ((each) => expr.expressions.reduce(async (done, item) => [...(await done), await each(item, 0)], []))((",
      ],
    ],
  },
  {
    words: "The values of an object are evaluated in turn",
    edits: [
      [
        "await Promise.all(utils.keys(groups).map(",
        "await ((each) => utils.keys(groups).reduce(async (done, key) => [...(await done), await each(key, 0)], []))((",
      ],
    ],
  },
  {
    words: "sees the variables and the context of where it is written",
    edits: [["applyInner(next, evaluatedArgs, input, environment)", "applyInner(next, evaluatedArgs, result.input, result.environment)"]],
  },
  {
    words: "A call that ends a function can be given any function",
    edits: [
      [
        "result = await applyInner(next, evaluatedArgs,",
        `evaluatedArgs = evaluatedArgs.map((argument) => {
          if (!isFunction(argument)) return argument;
          const call = (...given) => apply(argument, given, null, environment);
          return Object.assign(call, { arity: getFunctionArity(argument) });
        });
        $&`,
      ],
    ],
  },
  {
    words: "`$replace` fails if a string matches and the replacement has no value",
    edits: [["result += replacement;", 'if (replacement === undefined) throw { code: "D3012" }; $&']],
  },
  {
    words: "`$single` tests every item before it counts",
    edits: [
      [
        "var hasFoundMatch = false;",
        "$& if (func) for (const [at, item] of arr.entries()) await func.apply(this, hofFuncArgs(func, item, at, arr));",
      ],
    ],
  },
  {
    words: "a sort evaluates every key before it compares",
    edits: [
      [
        "var isTupleSort = input.tupleStream ? true : false;",
        `$& for (const item of input.length > 1 ? input : []) {
          const frame = isTupleSort ? createFrameFromTuple(environment, item) : environment;
          for (const term of expr.terms) await evaluate(term.expression, isTupleSort ? item["@"] : item, frame);
        }`,
      ],
    ],
  },
  {
    words: "A function there keeps its signature",
    edits: [
      [
        "JSON.parse(JSON.stringify(left))",
        `(function copy(node) {
          if (typeof node !== "object" || node === null || node instanceof RegExp) return node;
          if (Array.isArray(node)) return node.map(copy);
          return Object.fromEntries(Object.entries(node).map(([key, part]) => [key, copy(part)]));
        })(left)`,
      ],
    ],
  },
  {
    words: "An update that holds its own match reaches the depth limit",
    edits: [["match[prop] = update[prop];", '$& try { JSON.stringify(match); } catch { throw { code: "D1011" }; }']],
  },
  {
    words: "a key that two pairs give is reported when its value is due",
    edits: [
      ["if(groups[key].exprIndex !== pairIndex) {", "groups[key].clashes ||= groups[key].exprIndex !== pairIndex; if (false) {"],
      ["let entry = groups[key];", '$& if (entry.clashes) throw { code: "D1009" };'],
    ],
  },
  {
    words: "Grouping an empty array leaves it empty",
    edits: [["input.push(undefined);", "input = [undefined];"]],
  },
  {
    words: "the reference lists integer-like keys first",
    edits: [
      [
        "Object.create(null)",
        `((keys) => new Proxy(Object.create(null), {
          defineProperty: (object, key, property) => keys.add(key) && Reflect.defineProperty(object, key, property),
          ownKeys: (object) => [...keys].filter((key) => key in object),
        }))(new Set())`,
      ],
    ],
  },
  {
    words: "A block that starts with an array constructor is a step like any other",
    edits: [["(part.type === 'path' && part.steps[0].consarray)", "false"]],
  },
  {
    words: "A transform passes over matches that are not objects",
    edits: [["var match = matches[ii];", '$& if (match === null || typeof match !== "object" || Array.isArray(match)) continue;']],
  },
];
