// The chosen train in tables: its trips, its waits and its orders, on each day in the page.

const stationNames = new Map(rowsOf(data.tables.stations).map(({ station, name }) => [station, name]));

// A line may break between two units, but not at the hyphen of one.
function consist(units, after = "") {
  const each = units.split("+").map((unit) => Object.assign(element("span", unit), { className: "unbroken" }));
  return units && element("span", ...each.flatMap((unit) => [" + ", unit]).slice(1), after);
}

function tripRows(day, step, now) {
  const legs = rowsOf(day.tables.legs, "train", [state.train]).filter((leg) => leg.first <= step && step <= leg.last);
  legs.sort((one, other) => one.t0 - other.t0);
  const lastLegs = new Map(legs.map((leg) => [[leg.departure, leg.origin, leg.kind].join(), leg]));
  return [...lastLegs.values()].map((trip) => {
    const hasLeft = trip.departure < now;
    const first = trip.first_passengers ? `; first class ${whole(trip.first_passengers)} on ${whole(trip.first_seats)}` : "";
    return {
      From: `${clock(trip.departure)} ${trip.origin}`,
      To: `${clock(trip.arrival)} ${trip.destination}`,
      Status: [trip.measure, trip.kind, trip.change].filter(Boolean).join(", "),
      "Units, front first": consist(hasLeft ? trip.units : trip.composition),
      Load: trip.carriages ? `${whole(trip.passengers)}${hasLeft ? "" : " expected"} on ${whole(trip.seats)} seats${first}` : "",
      Planned: trip.planned_composition
        ? consist(trip.planned_composition, ` at ${clock(trip.planned_departure)}, load ${whole(trip.planned_passengers)}`)
        : "not to run",
      "Goes on as": trip.onward && `train ${trip.onward} at ${clock(trip.leaves)}`,
    };
  });
}

function waitRows(day, now) {
  return rowsOf(day.tables.waits, "train", [state.train])
    .map((wait) => ({ ...wait, t1: wait.left !== null && wait.left < now ? wait.t1 : Math.min(wait.t1, now) }))
    .filter((wait) => wait.t0 < wait.t1)
    .map((wait) => ({
      Waits: `${wait.outside ? "outside" : "at"} ${stationNames.get(wait.a)}`,
      For: data.waitingFor[wait.cause] ?? wait.cause,
      From: clock(wait.t0),
      Until: `${clock(wait.t1)} (${+(wait.t1 - wait.t0).toFixed(1)} min)`,
    }));
}

function orderRows(day, now) {
  const linked = (time, id) => (byId(id) ? Object.assign(element("a", time), { href: `#${id}` }) : time);
  return rowsOf(day.orders, "train", [state.train])
    .filter((order) => order.minute <= now)
    .map((order) => ({
      "Ordered at": linked(order.time, order.decision),
      Order: `${order.measure}, ${order.station}`,
      Purpose: order.purpose && `to ${order.purpose}`,
      Outcome: `${order.outcome}: ${order.reason}`,
    }));
}

follow(["train", "step"], () => {
  const told = data.days.flatMap((day, number) => {
    const [step, name] = [stepOf(day), byId(`diagram-${number}`).dataset.name];
    const now = day.moments[step] ?? data.afterwards;
    const heading = [`Train ${state.train}`, data.days.length > 1 && name, state.step && `as seen at ${clock(now)}`];
    const lists = [tripRows(day, step, now), waitRows(day, now), orderRows(day, now)].map(tableOf);
    return [element("h3", heading.filter(Boolean).join(", ")), ...lists, lists[0] ? "" : element("p", "It has no trips here.")];
  });
  byId("chosen-train").replaceChildren(...(state.train ? told : []));
});
