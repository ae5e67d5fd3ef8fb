import type { JSX } from "preact";
import { Editor } from "../editor/Editor";
import { problemsIn } from "../state/derived";
import { edit, work } from "../state/store";
import { Pane } from "./parts";

const PANES = {
  input: { title: "Input", hint: "Any JSON, or nothing" },
  variables: { title: "Variables", hint: '{"name": "value"}' },
};

export function Data({ of }: { of: keyof typeof PANES }): JSX.Element {
  const { title, hint } = PANES[of];
  return (
    <Pane title={title}>
      <Editor
        label={title}
        text={work.value[of]}
        syntax="json"
        hint={hint}
        problems={problemsIn[of].value}
        onChange={(text) => edit({ [of]: text })}
      />
    </Pane>
  );
}
