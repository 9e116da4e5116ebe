// The views of a study or a range of days. With one variant the page has only some of these figures.

follow(["measure", "baseline"], () => {
  const [measure, title] = [state.measure, chosenText("measure")];
  draw("means", "means", () => tables("means"), { measure, title }, title);
  const against = { measure, title: `${title}: difference`, baseline: state.baseline };
  const differences = () => ({ differences: rowsOf(data.tables.differences, "baseline", [state.baseline]) });
  draw("differences", "differences", differences, against, `${title}, against ${state.baseline}`);
  draw("runs", "runs", () => tables("runs"), { measure, title }, title);
});

follow(["variant"], () => {
  const variant = byId("variant") ? state.variant : data.standing[0];
  draw("section-hours", "sections", () => tables("sections"), { variant }, chosenText("variant"));
});

draw("balance", "balance", () => tables("balance"), {});
draw("standing", "means", () => tables("means"), { measure: "standing_hours", title: "Standing hours" });
