// Return the core's nodes, and its drivers: the rows that depend on those above them.
function analyse(n, links) {
  const near = Array.from({ length: n }, () => new Set()), gone = new Set();
  for (const [i, j] of links) { near[i].add(j); near[j].add(i); }
  for (let leaf; (leaf = near.findIndex((others, i) => others.size === 1 && !others.has(i))) >= 0;) {
    for (const i of [leaf, ...near[leaf]]) {
      gone.add(i);
      near[i].clear();
      near.forEach((others) => others.delete(i));
    }
  }
  const core = near.map((_, i) => i).filter((i) => !gone.has(i)), basis = [];
  const drivers = core.filter((i) => {
    let row = core.map((j) => BigInt(near[i].has(j))), last = 1n;
    for (const [column, other] of basis) {  // Bareiss: each division is exact
      const factor = row[column];
      row = row.map((x, j) => (x * other[column] - factor * other[j]) / last);
      last = other[column];
    }
    const column = row.findIndex((x) => x !== 0n);
    if (column >= 0) basis.push([column, row]);
    return column < 0;
  });
  return { core, drivers };
}

function explorer(ui, data) {
  const WIDTH = 400, HEIGHT = 290, RADIUS = 13, clamp = (x) => Math.min(Math.max(x, 0), 1);
  const HINTS = {
    Link: "Choose two nodes to link or unlink them. Click empty space to add a node.",
    Delete: "Choose a node to delete it.",
    Move: "Choose a node and then a place, or use the arrow keys on a node.",
  };
  const edit = ({ nodes, links, past }, change) => ({ ...change, picked: null, past: [...past.slice(-49), { nodes, links }] });

  function withNode(state, place) {
    if (state.nodes.length >= data.limit) return null;
    const known = [...data.start.nodes, ...state.nodes], numbers = known.map((node) => Number(node[1])).filter(Number.isSafeInteger);
    const room = ([x, y]) => Math.min(...state.nodes.map((node) => Math.hypot(WIDTH * (node[2] - x), HEIGHT * (node[3] - y))));
    const spots = Array.from({ length: 81 }, (_, k) => [(k % 9) / 8, Math.floor(k / 9) / 8]);
    place ??= spots.reduce((best, spot) => (room(spot) > room(best) ? spot : best));
    const node = [Math.max(...known.map(([id]) => id)) + 1, String(Math.max(0, ...numbers) + 1), ...place];
    return edit(state, { nodes: [...state.nodes, node] });
  }
  const moved = ({ nodes }, id, place) => ({ nodes: nodes.map((node) => (node[0] === id ? [id, node[1], ...place.map(clamp)] : node)), picked: null });

  function choose(state, id) {
    const { tool, picked, nodes, links } = state;
    if (tool === "Delete") return edit(state, { nodes: nodes.filter((node) => node[0] !== id), links: links.filter((link) => !link.includes(id)) });
    if (picked === null || picked === id || tool === "Move") return { picked: picked === id ? null : id };
    const others = links.filter((link) => !(link.includes(id) && link.includes(picked)));
    return edit(state, { links: others.length < links.length ? others : [...links, [picked, id]] });
  }

  for (const tool of Object.keys(HINTS)) ui.choice(tool, "tool", { picked: null });
  ui.button("Add node", (state) => withNode(state));
  ui.button("Undo", ({ past }) => (past.length ? { ...past.at(-1), picked: null, past: past.slice(0, -1) } : null));
  ui.button("Reset", (state) => edit(state, data.start));
  const picture = ui.panel("The network", WIDTH, HEIGHT);

  return (state) => {
    const { nodes, tool, picked } = state, row = new Map(nodes.map(([id], i) => [id, i]));
    const links = state.links.map((link) => link.map((id) => row.get(id))), labels = nodes.map((node) => node[1]);
    const { core, drivers } = analyse(nodes.length, links);

    add(picture, "rect", { width: WIDTH, height: HEIGHT, rx: 6, fill: "#fafafa", stroke: "#ddd" }).onclick = (event) => {
      const { x, y } = new DOMPoint(event.clientX, event.clientY).matrixTransform(picture.getScreenCTM().inverse()), pad = margin(RADIUS);
      const place = [(x - pad) / (WIDTH - 2 * pad), (HEIGHT - pad - y) / (HEIGHT - 2 * pad)].map(clamp);
      if (picked !== null) ui.set(tool === "Move" ? moved(state, picked, place) : { picked: null });
      else if (tool === "Link") ui.set(withNode(state, place) ?? {});
    };
    const view = { kinds: data.kinds, faint: "#999", labels, places: nodes.map((node) => node.slice(2)) };
    const kinds = nodes.map((_, i) => (core.includes(i) ? "core" : "removed"));
    const action = (i) => ({
      label: `Node ${labels[i]}, ${drivers.includes(i) ? "a driver" : data.kinds[kinds[i]][2]}, linked to `
        + (links.filter((link) => link.includes(i)).map(([u, v]) => labels[u + v - i]).join(", ") || "none"),
      run: () => ui.set(choose(state, nodes[i][0])),
    });
    drawNetwork(picture, view, links, kinds, RADIUS, action).forEach((element, i) => {
      const [id, , x, y] = nodes[i];
      element.setAttribute("aria-pressed", id === picked);
      if (id === picked) add(element, "circle", { r: 1.5 * RADIUS, fill: "none", stroke: BLUE, "stroke-width": 3 });
      if (drivers.includes(i)) add(element, "path", { d: triangle(9), transform: "translate(15 -14)", fill: data.kinds.driver[0], stroke: "#222" });
      element.addEventListener("keydown", (event) => {
        const step = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] }[event.key];
        if (!step || tool !== "Move") return;
        event.preventDefault();
        ui.set(moved(state, id, [x + step[0] / 25, y + step[1] / 25]));
      });
    });

    const inside = links.filter((link) => link.every((i) => core.includes(i))).length;
    return `Nullity ${drivers.length}. Drivers (triangles): ${drivers.map((i) => labels[i]).join(", ") || "none"}.\n`
      + `The core (red) has ${core.length} of ${nodes.length} nodes, and ${inside} of ${links.length} links.\n`
      + (nodes.length < data.limit ? "" : "There is no room for more nodes. ")
      + (picked === null ? HINTS[tool] : `Node ${labels[row.get(picked)]} is chosen. Now choose ${tool === "Move" ? "its place" : "another"}.`);
  };
}
