// Each figure of a validation has a chart and a table of its own name.

for (const name of Object.keys(data.charts)) draw(name, name, () => tables(name), {});
