// The other views of one day.

function showStep() {
  const { selectedIndex: step, length } = byId("step");
  byId("earlier").disabled = step === 0;
  byId("later").disabled = step === length - 1;
  showOnly(byId("knowledge"), step);
  if (step < length - 1) bringIntoView(data.days[0].moments[step]);
  showDiagrams();
}

if (byId("step")) {
  for (const [id, steps] of [["earlier", -1], ["later", 1]]) {
    byId(id).addEventListener("click", () => {
      byId("step").selectedIndex += steps;
      showStep();
    });
  }
  follow(["step"], showStep);
}

follow(["ranking"], () => showOnly(byId("worst"), byId("ranking").selectedIndex));
for (const link of document.querySelectorAll("#worst a")) {
  link.addEventListener("click", () => {
    const { line, station, minute } = link.dataset;
    byId("corridor").value = data.corridors.findIndex((each) => each.line === line && each.route.includes(+station));
    bringIntoView(+minute);
    showDiagrams();
  });
}

byId("hour").addEventListener("input", () => (byId("all-day").checked = false));
follow(["hour", "all-day", "close-up"], () => {
  const allDay = byId("all-day").checked;
  const hour = +byId(allDay ? "all-day" : "hour").value;
  byId("hour-time").value = allDay ? "all" : `${clock(hour * 60)} to ${clock(hour * 60 + 60)}`;
  const stations = data.tables[byId("close-up").checked ? "close_up" : "network"];
  const datasets = () => ({ ...tables("sections", "flows"), stations: rowsOf(stations) });
  for (const map of ["flow", "crowding"]) draw(map, map, datasets, { hour });
});

draw("hourly-cost", "hourly_cost", () => tables("hourly_cost"), data.whole);
draw("standing", "standing", () => tables("standing"), data.whole);

follow(["station", "unit-type"], () => {
  showOnly(byId("orders"), byId("station").selectedIndex);
  const chosen = { station: +byId("station").value, unit_type: byId("unit-type").value };
  draw("inventory", "inventory", () => tables("movements"), { ...data.whole, ...chosen });
});

follow(["page"], () => {
  const { first, last } = byId("page").selectedOptions[0].dataset;
  draw("duties", "duties", () => tables("duties"), { ...data.whole, first: +first, last: +last });
});
