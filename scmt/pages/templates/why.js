// Shows the causes of the chosen output in the chosen cycle, and marks them in the diagrams.
// All text goes in through textContent, so nothing in a trace can become markup.
const data = JSON.parse(document.getElementById("why-data").textContent);
const panel = document.getElementById("why");
const signalField = document.getElementById("why-signal");
const timeField = document.getElementById("why-time");
const last = data.start + data.length - 1;
const seconds = (cycle) => (cycle / 10).toFixed(1);
const named = (name) => [...document.querySelectorAll("[data-signal]")].filter((e) => e.dataset.signal === name);
let shown = last;

function add(parent, tag, style, text = "") {
  const element = parent.appendChild(document.createElement(tag));
  element.className = style;
  element.textContent = text;
  return element;
}

function highlight(name, cycle, style) {
  for (const element of named(name)) {
    element.classList.add("is-cause");
    const track = element.querySelector(".track");
    if (track && cycle >= data.start) {
      const spot = add(track, "u", style);
      spot.style.left = `${(100 * (cycle - data.start)) / data.length}%`;
      spot.style.width = `${100 / data.length}%`;
    }
  }
}

function show(name, wanted) {
  const cycle = Math.min(Math.max(Math.round(wanted), data.start), last);
  const [known, chain] = data.answers[name].findLast(([own]) => own <= cycle);
  shown = known;
  signalField.value = name;
  timeField.value = seconds(cycle);
  document.getElementById("why-note").textContent = known === cycle ? "" :
    `This page has no causes for ${seconds(cycle)} s, so it shows those for ${seconds(known)} s. ` +
    `For that very cycle, save the run as CSV and run: scmt why FILE ${name} --at ${seconds(cycle)}`;
  document.querySelectorAll(".track u").forEach((spot) => spot.remove());
  document.querySelectorAll(".is-cause").forEach((element) => element.classList.remove("is-cause"));
  const list = document.getElementById("why-chain");
  list.replaceChildren();
  for (const [depth, at, sentence, meaning, place, spots] of chain.map((n) => data.links[n])) {
    const item = add(list, "li", "");
    item.style.setProperty("--depth", depth);
    add(item, "time", "", `${seconds(at)} s`);
    const words = add(item, "div", "", sentence);
    add(add(words, "small", "", `${meaning} `), "code", "", place);
    spots.forEach(([signal, own]) => highlight(signal, own, "cause"));
  }
  highlight(name, known, "chosen");
  panel.classList.add("is-answering");
  const row = document.querySelector(".chosen")?.getBoundingClientRect();
  const hidden = row ? row.bottom + 12 - panel.getBoundingClientRect().top : 0;
  if (hidden > 0 && row.top < window.innerHeight) window.scrollBy(0, hidden); // the panel covers it
}

function move(name, steps) {
  const cycles = data.answers[name].map(([own]) => own);
  const here = cycles.findLastIndex((own) => own <= shown);
  show(name, cycles[Math.min(Math.max(here + steps, 0), cycles.length - 1)]);
}

const KEYS = { ArrowLeft: -1, ArrowRight: 1, Home: -Infinity, End: Infinity, Enter: 0, " ": 0 };
for (const element of document.querySelectorAll("[data-signal]")) {
  const name = element.dataset.signal;
  if (!Object.hasOwn(data.answers, name)) continue;
  element.tabIndex = 0;
  element.addEventListener("click", (event) => {
    const box = event.target.closest(".track")?.getBoundingClientRect();
    show(name, box ? data.start + Math.floor((data.length * (event.clientX - box.left)) / box.width) : shown);
  });
  element.addEventListener("keydown", (event) => {
    if (!Object.hasOwn(KEYS, event.key)) return;
    event.preventDefault();
    move(name, KEYS[event.key]);
  });
}
const ask = () => show(signalField.value, timeField.value === "" ? last : 10 * Number(timeField.value));
signalField.addEventListener("change", ask);
timeField.addEventListener("change", ask);
document.getElementById("why-ask").addEventListener("click", ask);
document.getElementById("why-earlier").addEventListener("click", () => move(signalField.value, -1));
document.getElementById("why-later").addEventListener("click", () => move(signalField.value, 1));
const close = () => panel.classList.remove("is-answering");
document.getElementById("why-close").addEventListener("click", close);
document.addEventListener("keydown", (event) => event.key === "Escape" && close());
timeField.value = seconds(last);
panel.hidden = false;
