// Gives each explorer on the page its sliders, and shows the precomputed view that they select.
// A page loads this once for each explorer, after that explorer's data.
(() => {
  const SYMBOLS = { alpha: "α", beta: "β", r1: "r₁", r2: "r₂" };

  function add(parent, tag, properties = {}) {
    return parent.appendChild(Object.assign(document.createElement(tag), properties));
  }

  function nearest(stops, value) {
    const distances = stops.map((stop) => Math.abs(stop - value));
    return distances.indexOf(Math.min(...distances));
  }

  // The input counts stops, which need not be evenly spaced.
  function addSlider(parent, name, stops, start) {
    const label = add(parent, "label");
    const symbol = SYMBOLS[name] ?? name;
    add(label, "var", { textContent: symbol });
    const input = add(label, "input", { type: "range", name, min: 0, max: stops.length - 1 });
    input.setAttribute("aria-label", symbol);
    input.value = nearest(stops, start);
    return { input, stops, readout: add(label, "span", { className: "tasep-value" }) };
  }

  function drawTile(data, number) {
    const [height, shapes] = data.tiles[number];
    const body = shapes.map((shape) => data.shapes[shape]).join("");
    return `<svg viewBox="0 0 ${data.width} ${height}">${body}</svg>`;
  }

  function mount(figure, data) {
    const start = JSON.parse(figure.dataset.start);
    const controls = add(figure, "div", { className: "tasep-sliders" });
    const sliders = Object.entries(data.stops).map(([name, stops]) =>
      addSlider(controls, name, stops, start[name]),
    );
    const picture = add(figure, "div", { className: "tasep-tiles" });
    picture.setAttribute("role", "img");
    picture.setAttribute("aria-label", data.about);
    const caption = add(figure, "figcaption");
    caption.setAttribute("aria-live", "polite");

    function show() {
      let index = 0;
      for (const { input, stops, readout } of sliders) {
        index = index * stops.length + input.valueAsNumber;
        readout.textContent = stops[input.valueAsNumber];
        input.setAttribute("aria-valuetext", readout.textContent);
      }
      const [tiles, text] = data.views[index];
      picture.innerHTML = tiles.map((tile) => drawTile(data, tile)).join("");
      caption.textContent = text;
    }

    controls.addEventListener("input", show);
    // Sphinx themes turn the page on the arrow keys.
    controls.addEventListener("keydown", (event) => {
      if (event.key.startsWith("Arrow")) event.stopPropagation();
    });
    // On "back", a browser restores the sliders without an input event.
    window.addEventListener("pageshow", show);
    show();
  }

  for (const figure of document.querySelectorAll(".tasep-explorer")) {
    const data = window.tasepExplorers?.[figure.dataset.explorer];
    if (data && !figure.querySelector("input")) mount(figure, data);
  }
})();
