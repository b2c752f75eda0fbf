// MathJax's settings, and line breaks in formulas, which its version 3 does not make.
(() => {
  // Brackets of the ordinary size. A line may break inside tall ones.
  const OPENING = ".mjx-n > :is(.mjx-c28, .mjx-c5B, .mjx-c7B)";
  const CLOSING = ".mjx-n > :is(.mjx-c29, .mjx-c5D, .mjx-c7D)";
  const WRAPPER = "mjx-mstyle, mjx-texatom, mjx-mrow";
  const length = (element) => element.querySelectorAll("mjx-c").length;

  function splitWords(text) {
    for (const space of [...text.querySelectorAll(":scope > .mjx-c20")].reverse()) {
      const word = Object.assign(document.createElement("mjx-mtext"), { className: text.className });
      word.classList.add("next-word");
      while (space.nextSibling) word.append(space.nextSibling);
      text.after(word);
    }
  }

  // Regroups a formula's outer terms into blocks, between which a line may break: after a wide
  // space, between words, and before a relation or a sign that no bracket encloses.
  function allowBreaks(formula) {
    let row = formula.querySelector("mjx-math");
    const wrappers = [row];
    while (row.children.length === 1 && row.firstChild.matches(WRAPPER)) {
      wrappers.push((row = row.firstChild));
    }
    for (const bracketed of row.querySelectorAll(":scope > mjx-mrow")) {
      if (length(bracketed) > 25) bracketed.replaceWith(...bracketed.children);
    }
    row.querySelectorAll(":scope > mjx-mtext").forEach(splitWords);
    const add = (parent, tag) => parent.appendChild(document.createElement(tag));
    let clause, term, depth = 0;
    for (const atom of [...row.children]) {
      const sign = atom.matches("mjx-mo") && atom.getAttribute("space") >= 3;
      const word = atom.matches(".next-word");
      if (!clause) [clause, term] = [add(row, "tasep-clause"), null];
      if (!term || word || (sign && depth <= 0 && length(clause) > 3)) term = add(clause, "tasep-term");
      term.append(atom);
      depth += atom.querySelectorAll(OPENING).length - atom.querySelectorAll(CLOSING).length;
      const space = atom.matches("mjx-mstyle, mjx-mspace") && !length(atom);
      if (space && /width: [1-9]/.test(atom.outerHTML)) clause = null;
    }
    for (const wrapper of wrappers) wrapper.classList.add("breakable");
  }

  // Else a full stop can begin the next line.
  function keepPunctuation(element) {
    const after = element.nextSibling;
    if (after instanceof Text && /^[.,;:?)]/.test(after.data)) {
      after.splitText(1);
      element.append(after);
    }
  }

  async function typeset(elements) {
    await MathJax.typesetPromise(elements);
    elements.forEach(keepPunctuation);
    const formulas = elements.flatMap((element) => [...element.querySelectorAll("mjx-container")]);
    // A short one reads better whole, on the next line.
    formulas.filter((formula) => length(formula) > 14).forEach(allowBreaks);
  }

  // Other scripts wait for this, and get the function that typesets further elements.
  let ready;
  window.tasepMaths = new Promise((resolve) => (ready = resolve));

  window.MathJax = {
    options: { enableMenu: false }, // the menu's entries load scripts from the network
    chtml: { matchFontHeight: false, scale: 1.1 }, // a folded formula has no font to match
    startup: {
      typeset: false,
      async pageReady() {
        await typeset([...document.querySelectorAll(".math")]);
        await document.fonts.ready;
        ready(typeset);
        document.querySelector(":target")?.scrollIntoView(); // typesetting has moved it
      },
    },
  };
})();
