// The controls of each kind of page.

import { button, element, make } from "../dom.js";
import { makeGlobe } from "./globe.js";

/**
 * @typedef {import("./procedure.js").Action} Action
 * @typedef {import("./procedure.js").Answer} Answer
 * @typedef {import("./procedure.js").Direction} Direction
 * @typedef {{ showNose(toward: Direction | null): void }} Shown
 */

const GRADES = ["Bad", "Poor", "Fair", "Good", "Excellent"];
const VOLUMES_DB = [-40, 6];
const MOST_NAME_LETTERS = 100;

/** @param {(Node | string)[]} children */
export const row = (...children) => Object.assign(make("div", ...children), { className: "row" });

/**
 * @param {string} title
 * @param {string} text
 * @param {Node[]} controls
 */
export function show(title, text, ...controls) {
  const heading = element("title", HTMLElement);
  [heading.textContent, element("text", HTMLElement).textContent] = [title, text];
  element("status", HTMLElement).textContent = "";
  element("controls", HTMLElement).replaceChildren(...controls);
  window.onkeydown = null;
  // A screen reader starts from here, and the top is in view.
  heading.focus();
}

/**
 * @param {string} ariaLabel
 * @param {number[]} range
 * @param {(value: number) => void} onChange
 */
function slider(ariaLabel, [min, max], onChange) {
  const input = Object.assign(make("input"), { type: "range", min, max, value: 0, ariaLabel });
  return Object.assign(input, { oninput: () => onChange(input.valueAsNumber) });
}

/** One page's buttons. No answer counts until every sound has been heard. */
class Controls {
  /** @type {number | undefined} */
  playing;
  /** @type {Map<HTMLButtonElement, () => Answer | undefined>} */
  answers = new Map();

  /**
   * @param {string[]} sounds
   * @param {(action: Action) => void} act
   */
  constructor(sounds, act) {
    this.act = act;
    this.unheard = new Set(sounds.keys());
    this.sounds = sounds.map((label, index) => button(label, () => this.play(index)));
    this.stop = button("Stop", () => this.play(undefined));
  }

  /** @param {number | undefined} index */
  play(index) {
    this.playing = index;
    this.unheard.delete(index ?? -1);
    this.act(index === undefined ? "Stop" : { Play: index });
    this.refresh();
  }

  /**
   * @param {string} label
   * @param {() => Answer | undefined} give Nothing, while the button is to be greyed out.
   */
  answer(label, give) {
    const made = button(label, () => [give()].forEach((answer) => answer && this.act({ Answer: answer })));
    this.answers.set(made, give);
    return Object.assign(made, { className: "main" });
  }

  refresh() {
    this.answers.forEach((give, made) => (made.disabled = this.unheard.size > 0 || !give()));
    for (const [index, made] of this.sounds.length > 1 ? this.sounds.entries() : []) {
      made.ariaPressed = `${index === this.playing}`;
      made.classList.toggle("heard", !this.unheard.has(index));
    }
  }

  /** @param {KeyboardEvent} event */
  takeKey({ key, target, repeat, ctrlKey, metaKey, altKey }) {
    if (repeat || ctrlKey || metaKey || altKey || (target instanceof HTMLInputElement && target.type === "text")) {
      return true;
    }
    const answers = [...this.answers.keys()];
    const ofHeading = { " ": this.sounds[0], Enter: answers.length === 1 ? answers[0] : undefined };
    /** @type {Record<string, HTMLButtonElement | undefined>} */
    const keys = {
      ...Object.fromEntries(this.sounds.map((made) => [made.textContent?.toUpperCase(), made])),
      ...(answers.length === 2 && this.sounds.length > 0 ? { ArrowLeft: answers[0], ArrowRight: answers[1] } : {}),
      // With a button in focus, these two press that.
      ...(target instanceof HTMLButtonElement ? {} : ofHeading),
      Escape: this.stop,
    };
    const meant = keys[key] ?? keys[key.toUpperCase()];
    meant?.click();
    return !meant;
  }
}

/**
 * @param {Controls} controls
 * @param {string | null} name
 */
function begin(controls, name) {
  const level = slider("Level", VOLUMES_DB, (db) => controls.act({ VolumeDb: db }));
  const field = Object.assign(make("input"), { type: "text", value: name, maxLength: MOST_NAME_LETTERS });
  field.oninput = () => controls.refresh();
  const typed = () => field.value.replace(/[\p{Cc}\p{Cs}]/gu, " ").trim();
  const give = () => (name === null ? "Proceed" : typed() ? { Name: typed() } : undefined);
  return [
    row(...controls.sounds, controls.stop),
    make("label", "Level", level),
    ...(name === null ? [] : [make("label", "Your name or a code", field)]),
    row(controls.answer("Begin", give)),
  ];
}

/** @param {Controls} controls */
function ratings(controls) {
  const [reference, ...rated] = controls.sounds;
  const values = rated.map(() => 0);
  const scales = rated.flatMap((play, index) => {
    const figure = make("output", "0");
    const rate = (/** @type {number} */ rating) => {
      [values[index], figure.value] = [rating, `${rating}`];
      // What is being rated is what is heard.
      return controls.playing === index + 1 ? controls.refresh() : controls.play(index + 1);
    };
    return [play, slider(`Rating of ${play.textContent}`, [0, 100], rate), figure];
  });
  const grades = Object.assign(make("div", ...GRADES.map((grade) => make("span", grade))), { className: "grades" });
  return [
    row(reference, controls.stop),
    Object.assign(make("div", grades, make("span"), ...scales), { className: "ratings" }),
    Object.assign(make("p", "Hear them all, and rate at least one 100."), { className: "faint" }),
    row(controls.answer("Next", () => (values.includes(100) ? { Ratings: values } : undefined))),
  ];
}

/**
 * @param {import("./procedure.js").Page} page
 * @param {(action: Action) => void} act
 * @returns {Shown}
 */
export function showPage({ title, text, sounds, question }, act) {
  const controls = new Controls(sounds, act);
  /** @type {Shown} */
  const shown = { showNose() {} };
  const parts = () => {
    switch (question.kind) {
      case "Wait":
        return [];
      case "Begin":
        return begin(controls, question.with.name);
      case "Proceed":
        return [row(controls.answer(question.with, () => "Proceed"))];
      case "Choice": {
        const answers = row(...question.with.map((label, Choice) => controls.answer(label, () => ({ Choice }))));
        return sounds.length > 0 ? [row(...controls.sounds, controls.stop), answers] : [answers];
      }
      case "Ratings":
        return ratings(controls);
      case "Direction": {
        /** @type {Direction | null} */
        let nose = null;
        const globe = makeGlobe((toward) => act({ Answer: { Direction: { toward, is_faced: false } } }));
        const faced = controls.answer("I am facing it", () =>
          nose ? { Direction: { toward: nose, is_faced: true } } : undefined,
        );
        shown.showNose = (toward) => {
          [nose, faced.hidden] = [toward, faced.hidden && !toward];
          globe.mark("nose", toward);
          controls.refresh();
        };
        controls.play(0);
        return [globe.picture, row(...controls.sounds, Object.assign(faced, { hidden: true }))];
      }
      case "Reveal": {
        const globe = makeGlobe(() => {});
        globe.mark("answer", question.with[1]);
        globe.mark("sound", question.with[0]);
        controls.unheard.clear();
        const key = make("p", "Green is the sound, and yellow your answer.");
        return [
          globe.picture,
          key,
          row(
            ...controls.sounds,
            controls.answer("Next", () => "Proceed"),
          ),
        ];
      }
    }
  };
  show(title, text, ...parts());
  controls.refresh();
  window.onkeydown = (event) => controls.takeKey(event);
  return shown;
}
