// The time-distance diagrams, one for each day in the page, and their controls.

const PIXELS_FOR_A_TRAIN = 5;

const neighbours = new Map(rowsOf(data.tables.stations).map(({ station }) => [station, new Map()]));
for (const section of rowsOf(data.tables.sections)) {
  neighbours.get(section.a).set(section.b, section);
  neighbours.get(section.b).set(section.a, section);
}

// Dijkstra's method. Empty if no track joins them.
function shortestWay(from, to) {
  const open = new Map([[from, { km: 0, route: [from] }]]);
  const done = new Set();
  while (open.size) {
    const [here, { km, route }] = [...open].reduce((one, other) => (other[1].km < one[1].km ? other : one));
    if (here === to) return route;
    open.delete(here);
    done.add(here);
    for (const [next, section] of neighbours.get(here)) {
      if (!done.has(next) && km + section.km < (open.get(next)?.km ?? Infinity)) {
        open.set(next, { km: km + section.km, route: [...route, next] });
      }
    }
  }
  return [];
}

function stopsOf(route) {
  let [km, place] = [0, 0];
  return route.map((station, order) => {
    const section = neighbours.get(station).get(route[order - 1]);
    [km, place] = [km + (section?.km ?? 0), place + (section?.drawn ?? 0)];
    return { station, order, km, place };
  });
}

const routeOf = ({ corridor, from, to }) => data.corridors[corridor]?.route ?? shortestWay(+from, +to);
const stepOf = ({ moments }) => (state.step ? state.step - 1 : moments.length);
const isOn = (route) => (leg) => route.includes(leg.a) && route.includes(leg.b);

function showDiagrams() {
  const [route, start, end] = [routeOf(state), +state.start, +state.start + +state.span];
  byId("start-time").value = clock(start);
  byId("same-station").hidden = route.length !== 1;
  byId("no-way").hidden = route.length > 0;
  data.days.forEach((day, number) => {
    byId(`diagram-${number}`).hidden = route.length < 2;
    if (route.length < 2) return;
    const datasets = () => ({
      ...tables("stations"),
      stops: stopsOf(route),
      ...Object.fromEntries(Object.entries(day.tables).map(([name, table]) => [name, rowsOf(table, "a", route)])),
    });
    const [step, line] = [stepOf(day), data.corridors[state.corridor]?.line ?? ""];
    const now = day.moments[step] ?? data.afterwards;
    const values = { start, end, step, now, line, longest: data.longest, train: state.train, trip: +(state.trip || -1) };
    const about = [
      `${chosenText("from")} \u2013 ${chosenText("to")}, ${clock(start)} to ${clock(end)}`,
      state.step && `as seen at ${clock(now)}`,
      state.train && `train ${state.train} marked`,
    ];
    draw(`diagram-${number}`, "diagram", datasets, values, about.filter(Boolean).join(", "));
  });
}

// The start at which the diagram shows this minute.
function startFor(minute, span = +state.span) {
  return minute < +state.start || minute > +state.start + 0.8 * span ? minute - span / 4 : state.start;
}

// Those of the trip that leaves at a minute, or else of the whole train; as they ran, on any of the days.
function legsOf(train, trip) {
  const ran = ({ tables: own, moments }) => rowsOf(own.legs, "train", [train]).filter((leg) => leg.last === moments.length);
  const legs = data.days.flatMap(ran).sort((one, other) => one.t0 - other.t0);
  const ofTrip = legs.filter((leg) => trip && Math.abs(leg.departure - trip) < 0.01);
  return ofTrip.length ? ofTrip : legs;
}

// The changes that bring one of these legs into the diagram, as few as will do.
function viewOf(legs, span = +state.span) {
  const here = legs.filter(isOn(routeOf(state)));
  if (here.length) return { start: startFor((here.find((leg) => leg.t0 >= +state.start) ?? here[0]).t0, span) };
  if (!legs.length) return {};
  const corridor = data.corridors.findIndex(({ line, route }) => line === legs[0].line && isOn(route)(legs[0]));
  return { corridor: corridor < 0 ? "" : corridor, from: legs[0].a, to: legs[0].b, start: startFor(legs[0].t0, span) };
}

// On a small screen the diagram opens on fewer hours, so that the trains can still be told apart.
function fittedToScreen() {
  const [start, { route, outage }] = [+usual.start, data.corridors[0]];
  const legs = rowsOf(data.days[0].tables.legs, "a", route).filter((leg) => route.includes(leg.b) && !leg.first);
  const trains = (span) => legs.filter((leg) => start <= leg.t0 && leg.t0 < start + span).length / (route.length - 1);
  const room = (byId("diagram-0").clientWidth - 140) / PIXELS_FOR_A_TRAIN;
  const spans = [...byId("span").options].map((option) => +option.value).filter((span) => span <= +usual.span);
  const span = spans.findLast((each) => trains(each) <= room) ?? spans[0];
  // Most of the lead would otherwise fill it.
  return { span, start: span < 120 ? Math.max(start, Math.floor((outage ?? start + 45) / 15) * 15 - 15) : start };
}

follow(["corridor", "from", "to", "start", "span", "step", "train", "trip"], showDiagrams);
constrain(({ corridor, start, span }) => {
  const route = data.corridors[corridor]?.route;
  return { start: Math.min(start, data.whole.end - span), ...(route && { from: route[0], to: route.at(-1) }) };
});
if (!byId("step")) constrain(() => ({ step: "" }));
entail("corridor", (corridor) => ({ start: data.corridors[corridor]?.start ?? state.start }));
for (const end of ["from", "to"]) entail(end, () => ({ corridor: "" }));
entail("span", (span) => viewOf(legsOf(state.train, state.trip).filter(isOn(routeOf(state))), +span));
entail("train", (train, { trip = "" }) => ({ trip, ...viewOf(legsOf(train, trip)) }));
Object.assign(opening, fittedToScreen());

data.days.forEach((_, number) => {
  const figure = byId(`diagram-${number}`);
  figure.addEventListener("pick", ({ detail: { train } }) => train && train !== state.train && choose({ train, trip: "" }));
  figure.addEventListener("reveal", async () => {
    await allDrawn();
    const mark = figure.querySelector(".chosen_name_marks > *");
    if (mark?.getBoundingClientRect().bottom > innerHeight - 60) mark.scrollIntoView({ block: "center" });
  });
});
