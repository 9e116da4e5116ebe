// The other views of several results.

const FIRST_ROWS = 25;

// A line may break after a unit or a word, but not at a unit's hyphen.
function outcome(text) {
  const parts = text.split(/(?<=\+)|( )/).filter(Boolean);
  const unbroken = (part) => Object.assign(element("span", part), { className: "unbroken" });
  return element("span", ...parts.flatMap((part) => (part === " " ? part : [unbroken(part), element("wbr")])));
}

function showDiffering(isWhole) {
  const trips = rowsOf(data.tables.differing, state.line && "line", [state.line]);
  const body = element("tbody");
  for (const { line, ...cells } of isWhole ? trips : trips.slice(0, FIRST_ROWS)) {
    const [time, train, way, ...outcomes] = Object.values(cells);
    body.append(element("tr", ...[time, train, way, ...outcomes.map(outcome)].map((cell) => element("td", cell))));
  }
  byId("differing").tBodies[0].replaceWith(body);
  labelCells(byId("differing"));
  byId("shown").hidden = body.rows.length === trips.length;
  byId("shown").firstChild.textContent = `These are the first ${body.rows.length} of ${whole(trips.length)}. `;
}

draw("standing", "standing", () => tables("standing"), data.whole);

if (byId("line")) {
  follow(["line", "all-trips"], () => showDiffering(state["all-trips"]));
  byId("more").addEventListener("click", () => choose({ "all-trips": "1" }));
  addEventListener("beforeprint", () => showDiffering(true));
  addEventListener("afterprint", () => showDiffering(state["all-trips"]));
}
