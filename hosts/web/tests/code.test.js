// The code pane, and text in scripts that need a font.

import assert from "node:assert/strict";
import { test } from "node:test";
import { TONE, TONE_DB, until, Visitor } from "./rig.js";

/** Pairs of one length, which would look the same as boxes. */
const WORDS = ["音声", "左右", "กบ", "งม"];
const patchWith = (words) => `${words.map((word) => `// x ${word}\n`).join("")}Patch(
    nodes: {"tone": ${TONE}, "out": Output(), "words": Comment(text: "${words.map((word) => `x ${word}`).join("\\n")}")},
    wires: ["tone -> out"],
    canvas: {"tone": (40, 20), "out": (400, 20), "words": (40, 220)},
)`;
/** It is lit while the pane has the keys. */
const [RULE, LIT] = [[1000, 80], "5b9dff"];
/** The left, the top and the height of the rows of the comment and of the pane. */
const ROWS = [
  [40, 275, 19],
  [730, 86, 18],
];

for (const [how, flags] of Object.entries({ WebGL: [], "no WebGL": ["--disable-3d-apis"] })) {
  test(`with ${how}, the patch's text is copied and pasted, and fonts come only once it needs them`, async (t) => {
    const visitor = await Visitor.arrive(t, { flags, permissions: ["clipboard-read", "clipboard-write"] });
    const { page } = visitor;
    const fonts = () => visitor.site.served.flatMap((name) => name.match(/\w+(?=\.ttf$)/) ?? []).sort();
    await visitor.play(patchWith(["ψω", "жя"]));
    await visitor.hearLevel(TONE_DB);
    await page.keyboard.press("e");
    await visitor.see(RULE, LIT);
    await page.keyboard.press("Control+a");
    await page.keyboard.press("Control+c");
    const copied = () => page.evaluate(() => navigator.clipboard.readText());
    await until("it is copied", async () => (await copied()) === patchWith(["ψω", "жя"]));
    assert.deepEqual(fonts(), []);

    // The fonts are held back until the words have been drawn without them.
    let noteDrawn;
    const drawn = new Promise((resolve) => (noteDrawn = resolve));
    visitor.site.delay = (name) => name.endsWith(".ttf") && drawn;
    await page.evaluate((text) => navigator.clipboard.writeText(text), patchWith(WORDS).replace("-20", "-30"));
    await page.keyboard.press("Control+v");
    await page.keyboard.press("Control+Enter");
    await visitor.hearLevel(TONE_DB - 10);
    await page.keyboard.press("Escape");
    await page.keyboard.press("0");
    const alike = async () => {
      const answers = [];
      for (const [x, top, height] of ROWS) {
        const row = (index) => page.screenshot({ clip: { x, y: top + height * index + 4, width: 80, height: 10 } });
        answers.push((await row(0)).equals(await row(1)), (await row(2)).equals(await row(3)));
      }
      return answers;
    };
    await until("the words are boxes", async () => (await alike()).every(Boolean));
    noteDrawn();
    await until("the words are drawn", async () => !(await alike()).some(Boolean));
    assert.deepEqual(fonts(), ["Han", "Thai"]);
  });
}
