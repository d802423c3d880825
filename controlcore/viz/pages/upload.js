// Sends a file in pieces, one at a time: Jupyter drops a message of over 10 MiB without a word.
const PIECE = 2 ** 20;

export default {
  render({ model, el }) {
    const input = Object.assign(document.createElement("input"), { type: "file", hidden: true });
    const button = Object.assign(document.createElement("button"), {
      className: "jupyter-button",
      textContent: "Network file",
    });
    let file, id;
    button.onclick = () => input.click();
    input.onchange = () => {
      if (!input.files.length) return;
      [file, id] = [input.files[0], Math.random().toString(36)];
      input.value = ""; // so that choosing the same file again reads it again
      model.send({ id, name: file.name, size: file.size });
    };
    const answer = async (asked) => {
      if (asked.id !== id) return;
      try {
        const piece = await file.slice(asked.from, asked.from + PIECE).arrayBuffer();
        model.send({ id: asked.id }, undefined, [piece]);
      } catch (error) {
        model.send({ id: asked.id, error: error.message });
      }
    };
    model.on("msg:custom", answer);
    el.append(button, input);
    return () => model.off("msg:custom", answer);
  },
};
