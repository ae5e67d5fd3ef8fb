import { type JSX, render } from "preact";
import { Data } from "./panes/Data";
import { Header, Notice } from "./panes/Header";
import { Program } from "./panes/Program";
import { Result } from "./panes/Result";
import { Tabs } from "./panes/Tabs";
import { isBusy, submit } from "./state/runner";
import { followLink, work } from "./state/store";
import "./styles/theme.css";
import "./styles/controls.css";
import "./styles/layout.css";
import "./styles/views.css";

function Panes(): JSX.Element {
  return (
    <main aria-busy={isBusy}>
      <Program />
      <Data of="input" />
      <Data of="variables" />
      <Result />
      <Tabs />
    </main>
  );
}

addEventListener("hashchange", () => void followLink());
await followLink();
work.subscribe(submit);

render(
  <>
    <Header />
    <Notice />
    <Panes />
  </>,
  document.body,
);
