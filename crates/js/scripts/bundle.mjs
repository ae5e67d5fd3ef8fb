// Bundles one entry of lib/ into one file.

import { readFileSync } from "node:fs";
import { basename, resolve } from "node:path";
import { deflateRawSync } from "node:zlib";
import { build } from "esbuild";

const packed = new Map();

/** How an entry comes by its WebAssembly module: the source of a function that gives it. */
const MODULES = {
  embedded(name) {
    const bytes = readFileSync(`dist/${name}`);
    if (!packed.has(name)) packed.set(name, deflateRawSync(bytes, { level: 9 }).toString("base64"));
    return `import { unpack } from "./loading/unpack";
      export default () => unpack("${packed.get(name)}", ${bytes.length});`;
  },
  // These hosts compile no WebAssembly while they run, and take only modules that are imported.
  workerd: (name) => `import module from "./${name}"; export default () => module;`,
  "edge-light": (name) => MODULES.workerd(`${name}?module`),
};

const modules = (way) => ({
  name: "modules",
  setup(build) {
    build.onResolve({ filter: /\.wasm(\?module)?$/ }, ({ path, namespace }) =>
      namespace === "module" ? { path, external: true } : { path: basename(path), namespace: "module" },
    );
    build.onLoad({ filter: /^/, namespace: "module" }, ({ path }) => ({
      contents: MODULES[way](path),
      resolveDir: resolve("lib"),
    }));
  },
});

/** Leaves what `lib/classes.ts` exports to be imported from a file. */
const sharing = (path) => ({
  name: "classes",
  setup: (build) => build.onResolve({ filter: /\/(errors|json-text)$/ }, () => ({ path, external: true })),
});

/** What `require` gives: the default export if there is one, as with the libraries that the drop-ins replace. */
const EXPORTS = "module.exports.default || { ...module.exports }";

/** Browserify and webpack 4 parse nothing newer. Assigning a class's fields is far quicker than defining them. */
const FOR_OLD_PARSERS = {
  target: "es2019",
  // A literal becomes a call of `BigInt`, which every host with WebAssembly's SIMD has.
  logOverride: { bigint: "silent" },
  tsconfigRaw: { compilerOptions: { useDefineForClassFields: false } },
};

/** What goes around the bundle. */
const FORMATS = {
  esm: () => ["", ""],
  cjs: () => ["", `module.exports = ${EXPORTS};`],
  umd: (global) => [
    `(function (exported) {
  if (typeof module === "object") module.exports = exported;
  else if (typeof define === "function" && define.amd) define([], () => exported);
  else globalThis.${global} = exported;
})((function (module) {`,
    `return ${EXPORTS};\n})({}));`,
  ],
};

/**
 * @param {string} entry A file of lib/, without its extension.
 * @param {string} outfile
 * @param {object} settings
 * @param {keyof FORMATS} settings.format
 * @param {keyof MODULES} [settings.module]
 * @param {string} [settings.classes] The file to import the classes from. Without it the bundle has its own.
 * @param {string} [settings.global] The name that a script tag gives it.
 */
export async function bundle(entry, outfile, { format, module = "embedded", classes, global }) {
  const [banner, footer] = FORMATS[format](global);
  await build({
    absWorkingDir: process.cwd(),
    entryPoints: [`lib/${entry}.ts`],
    outfile,
    bundle: true,
    format: format === "esm" ? "esm" : "cjs",
    // Nothing of Node's is used. This makes esbuild list the exports in the form that Node's `import` looks for.
    platform: "node",
    ...(format === "umd" ? FOR_OLD_PARSERS : { target: "es2022" }),
    inject: ["lib/loading/globals.ts"],
    banner: { js: banner },
    footer: { js: footer },
    plugins: [modules(module), ...(classes ? [sharing(classes)] : [])],
    logLevel: "warning",
  });
}
