function explorer(ui, data) {
  ui.slider("Mean degree ⟨k⟩", "frame", data.frames.map((frame) => frame.name));
  const system = ui.panel("The two curves of the W system", 250, 250);
  const curve = ui.panel("The core's share of the nodes", 250, 250);
  const sample = ui.panel("A sample network and its core", 250, 250);

  return (state) => {
    const { k, name, w1, w2, w, n_core, links, core, fates, found } = data.frames[state.frame];
    const plane = drawAxes(system, "W₁", [0, 1, 2, 3, 4, 5], "W₂", [0, 1, 2, 3, 4, 5]);
    const xs = Array.from({ length: 101 }, (_, i) => i / 20), ys = xs.map((x) => k * Math.exp(-x));
    plane.line(xs, ys, BLUE);
    plane.line(ys, xs, GREEN, "5 3");
    plane.dot(w, w, "#fff");
    plane.dot(w2, w1, "#fff");
    plane.dot(w1, w2);

    const axes = drawAxes(curve, "⟨k⟩", [0, 1, 2, 3, 4, 5], "share of nodes in the core", [0, 0.5, 1]);
    axes.line([Math.E, Math.E], [0, 1], "#bbb", "3 3");
    write(curve, axes.x(Math.E) + 9, 20, "e");
    axes.line(...data.curve, BLUE);
    for (const frame of data.frames) add(curve, "circle", { cx: axes.x(frame.k), cy: axes.y(frame.found), r: 2, fill: "none", stroke: "#222" });
    axes.dot(k, n_core);

    if (fates) {  // too many nodes to draw, so show the same few at each mean degree
      const colours = [data.kinds.removed[0], data.isolated, RED];
      [...fates].forEach((fate, i) => add(sample, "rect", { x: 25 + 10 * (i % 20), y: 8 + 10 * Math.floor(i / 20), width: 9, height: 9, fill: colours[fate] }));
      ["removed", "isolated", "linked"].forEach((name, i) => {
        add(sample, "rect", { x: 8 + 84 * i, y: 221, width: 9, height: 9, fill: colours[i] });
        write(sample, 21 + 84 * i, 226, name, { "text-anchor": "start" });
      });
    } else {
      drawNetwork(sample, data, data.links.slice(0, links), data.labels.map((_, i) => (core.includes(i) ? "core" : "removed")), 3.5);
    }
    return `At ⟨k⟩ = ${name} the curves meet ${w1 > w2 ? "three times" : "once"}. The filled point has W₁ = ${w1.toFixed(3)} and W₂ = ${w2.toFixed(3)}.\n`
      + `Theory puts ${(100 * n_core).toFixed(1)}% of the nodes in the core. This sample of ${data.n.toLocaleString("en")} has ${(100 * found).toFixed(1)}%.`;
  };
}
