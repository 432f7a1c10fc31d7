// Fits a head to the listener, and offers it to every patch.

import { fitRate } from "../core.js";
import { button, element, make } from "../dom.js";
import { chooseOwnEars, ownEarsSwitch } from "../own-ears.js";
import { SITE } from "../requirements.js";
import { openStorage } from "../storage.js";
import { runProcedure } from "./procedure.js";
import { row, show } from "./questions.js";
import { takeTurn } from "./tabs.js";

export async function fit() {
  document.title = "Your own ears - earpatch";
  await takeTurn();
  await openStorage(() => {});
  const asked = new URLSearchParams(location.search).get("trials");
  const count = asked === null ? undefined : /^\d{1,9}$/.test(asked) ? Number(asked) : 0;
  await runProcedure(
    new AudioContext({ sampleRate: fitRate() }),
    (trials, tell) => trials.fit(count, tell),
    (result) => {
      if (result.kind === "fitted") {
        chooseOwnEars(result.path, false);
        const link = Object.assign(make("a", "Leave the comparison out, and go to the patches"), { href: SITE });
        element("delivery", HTMLElement).replaceChildren(link);
      }
    },
  );
  element("delivery", HTMLElement).replaceChildren();
  const text = "Your fit is kept in this browser, which may clear it. Download it to keep it, or to use it elsewhere.";
  const onward = Object.assign(
    button("Go to the patches", () => location.assign(SITE)),
    { className: "main" },
  );
  show("Your own ears", text, ownEarsSwitch({ offersMore: false }), row(onward));
}
