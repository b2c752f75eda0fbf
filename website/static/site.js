// Fits pictures, code and tables to small screens.
(() => {
  for (const picture of document.querySelectorAll("article img")) {
    if (picture.closest("a, .cards")) continue;
    const link = Object.assign(document.createElement("a"), { href: picture.src });
    link.title = "Open at full size";
    picture.replaceWith(link);
    link.append(picture);
  }

  // A wrapped line goes on further in than it began, so Python's indentation stays readable.
  // Pygments ends its elements with each line.
  for (const code of document.querySelectorAll("article .highlight pre")) {
    const lines = code.innerHTML.split(/(?<=\n)/);
    code.innerHTML = lines.map((line) => `<span class="line">${line}</span>`).join("");
    for (const line of code.children) {
      line.style.setProperty("--indent", `${line.textContent.match(/^ */)[0].length + 2}ch`);
    }
  }

  // A short name or option stays whole, and a long one breaks between its parts.
  for (const word of document.querySelectorAll("article code .pre")) {
    if (word.textContent.length <= 20) word.classList.add("whole");
    else {
      const parts = word.textContent.split(/(?<=[_./,(])/);
      word.replaceChildren(...parts.flatMap((part) => [part, document.createElement("wbr")]));
    }
  }

  // A table of sentences that would not fit becomes a list of its rows. One of numbers scrolls.
  function fitTables() {
    for (const table of document.querySelectorAll("article table")) {
      const headings = [...table.querySelectorAll("thead th")];
      const cells = [...table.querySelectorAll("td")];
      const wordy = cells.filter((cell) => /( \S+){4}/.test(cell.textContent));
      for (const cell of cells) {
        if (wordy.includes(cell)) cell.classList.add("wordy");
        else if (cell.textContent.trim().length < 18) cell.classList.add("short");
      }
      table.classList.remove("stacked");
      if (!wordy.length || table.scrollWidth <= table.parentElement.clientWidth + 1) continue;
      table.classList.add("stacked");
      for (const cell of cells) {
        if (!cell.cellIndex || !cell.textContent.trim() || cell.querySelector(".heading")) continue;
        const heading = Object.assign(document.createElement("span"), { className: "heading" });
        heading.innerHTML = headings[cell.cellIndex]?.querySelector("p")?.innerHTML ?? "";
        cell.prepend(heading);
      }
    }
  }

  tasepMaths.then(() => {
    let width;
    new ResizeObserver(([{ contentRect }]) => {
      if (width !== contentRect.width) requestAnimationFrame(fitTables);
      width = contentRect.width;
    }).observe(document.querySelector(".bd-article-container"));
    document.addEventListener("toggle", fitTables, true);
  });
})();
