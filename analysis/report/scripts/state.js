// The one state of a page. It sets the controls and the figures, and lives in the address, as in `#trains&step=2`.
// A key is the id of its control, if it has one. A value is always text.

const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);

const state = {};
const usual = {}; // what the controls say in the markup
const opening = {}; // the changes to that with which this screen opens, if the address has no choices
const followers = [];
const constraints = [];
const consequences = {};

// Calls `update` when the page opens, and whenever one of these keys changes.
function follow(keys, update) {
  for (const key of keys.filter((key) => !(key in usual))) adopt(key);
  followers.push({ keys, update });
}

// `rule` mends a state whose keys do not fit each other, before it is shown.
const constrain = (rule) => constraints.push(rule);

// `changes` gives the keys that change along with a control, from its new value and any others that a link names.
const entail = (key, changes) => (consequences[key] = changes);

function adopt(key) {
  const control = byId(key);
  usual[key] = control ? usualValue(control) : "";
  if (!control) return;
  control.autocomplete = "off"; // or else Back restores the control behind the state's back
  control.addEventListener("input", () => {
    const value = control.type === "checkbox" ? (control.checked ? "1" : "") : control.value;
    show({ ...state, [key]: value, ...consequences[key]?.(value, {}) });
  });
  control.addEventListener("change", () => choose({})); // a browser limits how often the address may change
}

function usualValue(control) {
  if (control.type === "checkbox") return control.defaultChecked ? "1" : "";
  if (!control.options) return control.defaultValue;
  return ([...control.options].find((option) => option.defaultSelected) ?? control.options[0])?.value ?? "";
}

// An address can be mistyped, or be that of an earlier report.
function fitting(key, value) {
  const control = byId(key);
  if (control?.options) return [...control.options].some((option) => option.value === value) ? value : usual[key];
  if (control?.type === "checkbox") return value === "1" ? value : "";
  if (control?.type !== "range") return value;
  const [least, most, step] = [+control.min, +control.max, +control.step || 1];
  const snapped = least + Math.round((value - least) / step) * step;
  return Number.isNaN(snapped) ? usual[key] : String(Math.min(Math.max(snapped, least), most));
}

function settled(wanted) {
  const next = Object.fromEntries(Object.keys(usual).map((key) => [key, fitting(key, String(wanted[key] ?? usual[key]))]));
  for (const rule of constraints) Object.entries(rule(next) ?? {}).forEach(([key, value]) => (next[key] = String(value)));
  return next;
}

function show(wanted) {
  const next = settled(wanted);
  const changed = Object.keys(next).filter((key) => next[key] !== state[key]);
  Object.assign(state, next);
  for (const [key, value] of Object.entries(state)) {
    const control = byId(key);
    if (control?.type === "checkbox") control.checked = value === "1";
    else if (control) control.value = value;
  }
  for (const each of followers) if (each.keys.some((key) => changed.includes(key))) each.update();
}

function choose(changes) {
  show({ ...state, ...changes });
  history.replaceState(null, "", address(parsed(location.hash).place));
}

// A choice that Back undoes, and that takes the reader to another place.
function goTo(place, changes = {}) {
  show({ ...state, ...changes });
  history.pushState(null, "", address(place));
  reveal(place);
}

function address(place) {
  const [plain, opened] = [settled({}), settled(opening)];
  const choices = Object.entries(state).filter(([key, value]) => value !== plain[key] || value !== opened[key]);
  return `#${[place, new URLSearchParams(choices).toString()].filter(Boolean).join("&")}`;
}

function parsed(hash) {
  const [, place = "", choices] = hash.match(/^#?(?:([^&=]*)(?:&|$))?(.*)/);
  return { place, choices: Object.fromEntries(new URLSearchParams(choices)) };
}

function showAddress() {
  const { choices } = parsed(location.hash);
  show(Object.keys(choices).length ? { ...settled({}), ...choices } : opening);
}

function reveal(place) {
  const target = byId(place);
  if (!target) return;
  if (target.matches("details")) target.open = true;
  if (!target.hasAttribute("tabindex")) target.tabIndex = -1;
  target.focus({ preventScroll: true }); // the keyboard goes on from there
  target.scrollIntoView();
  target.dispatchEvent(new Event("reveal"));
}

// A link within the page changes only the keys that it names, with what they entail.
addEventListener("click", (event) => {
  const href = event.target.closest?.('a[href^="#"]')?.getAttribute("href");
  if (!href || event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  const { place, choices } = parsed(href);
  const entailed = Object.entries(choices).map(([key, value]) => consequences[key]?.(value, choices));
  goTo(place, Object.assign({}, ...entailed, choices));
});
addEventListener("popstate", showAddress);
addEventListener("pageshow", showAddress);
queueMicrotask(showAddress); // after the page's own scripts have said what they follow
