// The other views of one day.

if (byId("step")) {
  const steps = [...byId("step").options].map((option) => option.value);
  const around = (step) => (step ? { start: startFor(data.days[0].moments[step - 1]) } : {});
  entail("step", around);
  for (const [id, way] of [["earlier", -1], ["later", 1]]) {
    byId(id).addEventListener("click", () => {
      const step = steps[steps.indexOf(state.step) + way];
      choose({ step, ...around(step) });
    });
  }
  follow(["step"], () => {
    byId("earlier").disabled = state.step === steps[0];
    byId("later").disabled = state.step === steps.at(-1);
    showOnly(byId("knowledge"), steps.indexOf(state.step));
  });
}

follow(["ranking"], () => showOnly(byId("worst"), +state.ranking));

entail("hour", () => ({ "all-day": "" }));
follow(["hour", "all-day", "close-up"], () => {
  const hour = state["all-day"] ? data.allDay : +state.hour;
  const when = state["all-day"] ? "the whole day" : `${clock(hour * 60)} to ${clock(hour * 60 + 60)}`;
  byId("hour-time").value = when;
  const stations = data.tables[state["close-up"] ? "close_up" : "network"];
  const datasets = () => ({ ...tables("sections", "flows"), stations: rowsOf(stations) });
  for (const map of ["flow", "crowding"]) draw(map, map, datasets, { hour }, when + (state["close-up"] && ", close-up"));
});

draw("hourly-cost", "hourly_cost", () => tables("hourly_cost"), data.whole);
draw("standing", "standing", () => tables("standing"), data.whole);

follow(["station", "unit-type"], () => {
  showOnly(byId("orders"), byId("station").selectedIndex);
  const chosen = { station: +state.station, unit_type: state["unit-type"] };
  const about = `${byId("station").selectedOptions[0]?.dataset.name}, ${chosenText("unit-type")}`;
  const datasets = () => ({ movements: rowsOf(data.tables.movements, "station", [chosen.station]) });
  draw("inventory", "inventory", datasets, { ...data.whole, ...chosen }, about);
});

const pageOf = (unit) => [...byId("unit").options].find((option) => option.value === unit).dataset.page;
entail("page", () => ({ unit: "" }));
constrain(({ unit }) => unit && { page: pageOf(unit) });
follow(["page"], () => {
  const { first, last, name } = byId("page").selectedOptions[0].dataset;
  draw("duties", "duties", () => tables("duties"), { ...data.whole, first: +first, last: +last }, name);
});
follow(["unit"], () => {
  const bars = rowsOf(data.tables.duties, "unit", [state.unit]).sort((one, other) => one.start - other.start);
  const duty = (heading, own) => {
    const rows = own.map((bar) => ({
      Train: bar.train,
      From: `${clock(bar.start)} ${bar.origin}`,
      To: `${clock(bar.end)} ${bar.destination}`,
      Remark: bar.kind === data.plannedDuty ? "" : bar.kind,
    }));
    return element("div", element("h3", `${state.unit}: ${heading}`), tableOf(rows) || element("p", "None."));
  };
  const planned = bars.filter((bar) => bar.kind === data.plannedDuty);
  const told = [duty("the trains that it ran", bars.filter((bar) => !planned.includes(bar))), duty("its planned duty", planned)];
  byId("chosen-unit").replaceChildren(...(state.unit ? told : []));
});
byId("duties").addEventListener("pick", ({ detail: { unit } }) => unit && choose({ unit }));
