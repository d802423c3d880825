function explorer(ui, data) {
  const last = data.runs[0][0].t.length - 1;
  ui.slider("Exponent γ", "gamma", data.gammas);
  ui.slider("Mean degree ⟨k⟩", "degree", data.degrees);
  ui.slider("Time t / t*", "time", data.runs[0][0].t.map((_, i) => (i / last).toFixed(2)));
  ui.play(({ time }) => (time < last ? { time: time + 1 } : null), { time: 0 }, 180);
  const bars = ui.panel("The nodes of each degree", 360, 250), course = ui.panel("Leaves and links over time", 360, 250);

  return ({ gamma, degree, time }) => {
    const { t, nodes, links } = data.runs[gamma][degree];
    const top = Math.ceil(5 * Math.max(...nodes.flat())) / 5, shift = 0.5;
    const axes = drawAxes(bars, "degree k (outlines: at the start)", [0, 2, 4, 6, 8, 10, 12], "N(k, t) / N", [0, top / 2, top]);
    nodes[time].forEach((share, k) => {
      const left = axes.x(Math.max(k - shift + 0.1, 0)), width = axes.x(k + shift - 0.1) - left;
      const bar = (value, look) => add(bars, "rect", { x: left, y: axes.y(value), width, height: axes.y(0) - axes.y(value), ...look });
      bar(share, { fill: data.kinds[["core", "leaf"][k] ?? "open"][0] });
      bar(nodes[0][k], { fill: "none", stroke: "#444" });
    });

    const plot = drawAxes(course, "time t", [0, 0.1, 0.2, 0.3, 0.4, 0.5], "share", [0, 0.5, 1]);
    const leaves = nodes.map((row) => row[1]);
    plot.line(t, links, BLUE);
    plot.line(t, leaves, "#222", "5 3");
    plot.dot(t[time], links[time], BLUE);
    plot.dot(t[time], leaves[time], data.kinds.leaf[0]);
    write(course, 345, 20, "— links, L(t) / L", { "text-anchor": "end", style: `fill: ${BLUE}` });
    write(course, 345, 38, "- - leaves, N(1, t) / N", { "text-anchor": "end" });

    const percent = (share) => `${(100 * share).toFixed(1)}%`;
    return `At t = ${t[time].toFixed(3)}, ${percent(1 - 2 * t[time])} of the nodes and ${percent(links[time])} of the links are left.\n`
      + (time < last ? `Leaves are ${percent(leaves[time])} of N.` : `The leaves have run out${links[time] ? " first: the core has links" : ", and so have the links"}.`);
  };
}
