// What every report uses. Users' text only ever reaches the page as textContent, or through Vega's text marks.

const PAPER_WIDTH = 700; // pixels within the margins of A4, which is narrower than Letter
const DRAWS_WHILE_PRINTING = navigator.userAgent.includes("Chrome"); // other browsers print before Vega has drawn
const PAUSE = 300; // milliseconds without a change, after which those get a figure for the paper in advance
const drawings = new Map(); // by figure: what it should show, and its view
let isPrinting = false;

const clock = (minute) => [minute / 60, minute % 60].map((part) => String(Math.floor(part)).padStart(2, "0")).join(":");
const whole = (number) => Math.round(number).toLocaleString("en");
const chosenText = (key) => byId(key)?.selectedOptions[0].text ?? "";
const pause = (milliseconds) => new Promise((resume) => setTimeout(resume, milliseconds));
const showOnly = (parent, index) => [...parent.children].forEach((child, at) => (child.hidden = at !== index));

// Only the rows for which `column` has one of the `wanted` values, if these are given.
function rowsOf({ length, columns }, column, wanted) {
  let places = Array.from({ length }, (_, at) => at);
  if (column) {
    const { cells, texts } = columns[column];
    places = places.filter((at) => wanted.includes(texts ? texts[cells[at]] : cells[at]));
  }
  const rows = places.map(() => ({}));
  for (const [name, { cells, texts }] of Object.entries(columns)) {
    places.forEach((at, row) => (rows[row][name] = texts ? texts[cells[at]] : cells[at]));
  }
  return rows;
}

const tables = (...names) => Object.fromEntries(names.map((name) => [name, rowsOf(data.tables[name])]));

function element(tag, ...contents) {
  const made = document.createElement(tag);
  made.append(...contents);
  return made;
}

// From rows that map headers to cells. A column that is empty throughout is left out.
function tableOf(rows) {
  const headers = Object.keys(rows[0] ?? {}).filter((header) => rows.some((row) => row[header] !== ""));
  if (!headers.length) return "";
  const line = (tag, cells) => element("tr", ...cells.map((cell) => element(tag, cell)));
  const body = element("tbody");
  for (const row of rows) body.append(line("td", headers.map((header) => row[header])));
  const table = Object.assign(element("table", element("thead", line("th", headers)), body), { className: "cards" });
  labelCells(table);
  return table;
}

// Each cell takes its column's alignment, and its header as a label for the cards on a phone.
function labelCells(table) {
  const headers = table.tHead.rows[0].cells;
  for (const row of table.tBodies[0].rows) {
    [...row.cells].forEach((cell, at) => {
      cell.dataset.label = headers[at].textContent;
      cell.classList.toggle("number", headers[at].classList.contains("number"));
    });
  }
}

// The state's key `<id>-order` has the column's number, from 1, and a minus sign for the largest first.
function makeSortable(table) {
  const [key, rows, headers] = [`${table.id}-order`, [...table.tBodies[0].rows], [...table.tHead.rows[0].cells]];
  headers.forEach((header, at) => {
    const first = header.matches(".number") ? -at - 1 : at + 1;
    header.replaceChildren(element("button", header.textContent));
    header.firstChild.addEventListener("click", () => choose({ [key]: +state[key] === first ? -first : first }));
  });
  follow([key], () => {
    const [at, way] = [Math.abs(state[key]) - 1, Math.sign(state[key])];
    headers.forEach((header, own) => (header.ariaSort = own !== at ? null : way > 0 ? "ascending" : "descending"));
    const text = (row) => row.cells[at].textContent;
    const number = (row) => parseFloat(text(row).replaceAll(",", "").replace("\u2212", "-"));
    const byNumber = (one, other) => isNaN(number(one)) - isNaN(number(other)) || way * (number(one) - number(other));
    const byText = (one, other) => way * text(one).localeCompare(text(other), "en", { numeric: true });
    table.tBodies[0].append(...(headers[at] ? rows.toSorted(headers[at].matches(".number") ? byNumber : byText) : rows));
  });
}

// `datasets` makes fresh rows each time, because Vega writes into them. `about` says in words what was chosen.
function draw(id, chart, datasets, values, about = "") {
  const figure = byId(id);
  if (!figure) return;
  if (!drawings.has(figure)) drawings.set(figure, {});
  Object.assign(drawings.get(figure), { chart, datasets, values, about });
  figure.querySelector(".about").textContent = about;
  return redraw(figure);
}

const widthOf = (figure) => (isPrinting ? PAPER_WIDTH : figure.clientWidth);

async function drawn({ chart, datasets, values }, width, more = {}) {
  const given = { ...values, room: width };
  const params = data.charts[chart].params.map((each) => (each.name in given ? { ...each, value: given[each.name] } : each));
  const spec = { ...data.charts[chart], params, width, datasets: datasets(), ...more };
  const container = element("div");
  const { view } = await vegaEmbed(container, spec, { renderer: "svg", actions: false, tooltip: showTooltip });
  return { container, view };
}

// A slider sends more changes than can be drawn: only the last one counts. A printer does not wait, though.
async function redraw(figure) {
  const drawing = drawings.get(figure);
  const turn = (drawing.turn = Symbol());
  figure.ariaBusy = "true";
  drawing.forPaper = null;
  if (!isPrinting) await pause(0);
  if (turn !== drawing.turn) return;
  drawing.width = widthOf(figure);
  if (drawing.width) {
    const { container, view } = await drawn(drawing, drawing.width);
    if (turn !== drawing.turn) return view.finalize();
    view.addEventListener("click", (event, item) => {
      if (event.pointerType === "mouse") figure.dispatchEvent(new CustomEvent("pick", { detail: item?.datum ?? {} }));
      else showTooltip(null, event, item, item?.tooltip); // for a finger
    });
    drawing.view?.finalize();
    drawing.view = view;
    figure.querySelector(".drawing").replaceChildren(container);
    listMarks(figure);
  }
  if (!DRAWS_WHILE_PRINTING && drawing.width > PAPER_WIDTH) await prepareForPaper(drawing, turn);
  if (turn === drawing.turn) figure.ariaBusy = "false";
}

async function prepareForPaper(drawing, turn) {
  await pause(PAUSE);
  if (turn !== drawing.turn) return;
  const { container, view } = await drawn(drawing, PAPER_WIDTH);
  view.finalize();
  if (turn === drawing.turn) drawing.forPaper = container;
}

async function allDrawn() {
  while (document.querySelector("[aria-busy=true]")) await pause(20);
}

const redrawResized = () =>
  Promise.all([...drawings].filter(([figure, { width }]) => width !== widthOf(figure)).map(([figure]) => redraw(figure)));

function showTooltip(_handler, event, _item, lines) {
  const tip = byId("tooltip");
  tip.hidden = !lines;
  if (!lines) return;
  const said = Object.entries(lines).filter(([, value]) => value !== "");
  tip.replaceChildren(...said.flat().map((text) => element("span", text)));
  const left = Math.min(event.clientX + 14, document.documentElement.clientWidth - tip.offsetWidth - 4);
  const below = event.clientY + 18 + tip.offsetHeight < innerHeight;
  tip.style.left = `${scrollX + left}px`;
  tip.style.top = `${event.pageY + (below ? 18 : -18 - tip.offsetHeight)}px`;
}

// Every tooltip of a figure as a row, for the keyboard and the printer. Those with the same labels share a table.
function listMarks(figure) {
  const [list, { view }] = [figure.querySelector(".as-table"), drawings.get(figure) ?? {}];
  const kinds = new Map();
  const visit = ({ tooltip, items }) => {
    const labels = tooltip && Object.keys(tooltip).join();
    if (labels) kinds.set(labels, (kinds.get(labels) ?? new Map()).set(JSON.stringify(tooltip), tooltip));
    items?.forEach(visit);
  };
  if (list.open && view) visit(view.scenegraph().root);
  const found = [...kinds.values()].map((rows) => tableOf([...rows.values()]));
  list.lastElementChild.replaceChildren(...(found.length || !list.open ? found : ["The figure has no marks to list."]));
}

// Away from the page, a picture has to say itself what it shows.
async function save(figure, format) {
  const drawing = drawings.get(figure);
  const names = [document.title, figure.dataset.name, drawing.about].filter(Boolean);
  const lines = (text, pixels) => text.match(new RegExp(`\\S.{0,${Math.floor(drawing.width / pixels)}}(?=\\s|$)|\\S+`, "g"));
  const subtitle = names.slice(1).flatMap((text) => lines(text, 7));
  const title = { text: lines(names[0], 9), subtitle, anchor: "start", frame: "bounds", fontSize: 14, offset: 12 };
  const { view } = await drawn(drawing, drawing.width, { title });
  const href = await view.toImageURL(format, format === "png" ? 3 : 1);
  view.finalize();
  const words = names.map((text) => text.replaceAll(":", "").match(/[\p{L}\p{N}]+/gu)?.join("-").slice(0, 70));
  Object.assign(element("a"), { href, download: `${words.filter(Boolean).join("_")}.${format}` }).click();
}

// Figures are drawn anew for the paper, since shrinking them makes their labels too small. Folded lists are opened.
function setPrinting(printing) {
  isPrinting = printing;
  for (const list of document.querySelectorAll(printing ? "details:not([open], .optional)" : "details.for-print")) {
    list.open = printing;
    list.classList.toggle("for-print", printing);
  }
  for (const [figure, drawing] of drawings) {
    if (!printing || !drawing.forPaper) continue;
    figure.querySelector(".drawing").replaceChildren(drawing.forPaper);
    drawing.width = PAPER_WIDTH;
  }
  if (!printing) document.querySelector(".alone")?.classList.remove("alone");
  return redrawResized();
}

async function printAlone(sheet) {
  sheet.classList.add("alone");
  await setPrinting(true); // within a script's call of print(), the figures would come too late
  print();
}

document.querySelectorAll("table").forEach(labelCells);
document.querySelectorAll("table.sortable").forEach(makeSortable);
for (const figure of document.querySelectorAll("figure")) {
  figure.querySelector(".as-table").addEventListener("toggle", () => listMarks(figure));
  for (const button of figure.querySelectorAll(".saving button")) {
    button.addEventListener("click", () => save(figure, button.dataset.format));
  }
}
for (const button of document.querySelectorAll("button[data-print]")) {
  button.addEventListener("click", () => printAlone(byId(button.dataset.print)));
}
addEventListener("beforeprint", () => setPrinting(true));
addEventListener("afterprint", () => setPrinting(false));
addEventListener("pointerdown", () => (byId("tooltip").hidden = true));
addEventListener("resize", () => {
  byId("tooltip").hidden = true;
  redrawResized();
});

// The figures above the address's place push it down as they appear.
addEventListener("load", async () => {
  await allDrawn();
  if (performance.getEntriesByType("navigation")[0]?.type === "navigate") reveal(parsed(location.hash).place);
});
