// Quotes under each of Sphinx's search results the passage that best matches the query.
(() => {
  const LENGTH = 260;
  const query = new URLSearchParams(location.search).get("q") ?? "";
  const stemmer = new Stemmer();
  const stems = splitQuery(query.toLowerCase()).map((word) => {
    const stem = stemmer.stemWord(word);
    return word.startsWith(stem) ? stem : stem.slice(0, -1);
  });
  const score = (text) => stems.filter((stem) => text.toLowerCase().includes(stem)).length;

  // The odd parts of a passage are formulas.
  function quote(passage) {
    const words = passage.split("\0").flatMap((part, i) =>
      i % 2 ? [{ text: part, formula: true }] : part.split(/(?<= )/).map((text) => ({ text })),
    );
    const first = Math.max(0, words.findIndex(({ text }) => score(text)) - 12);
    const context = Object.assign(document.createElement("p"), { className: "context" });
    if (first) context.append("… ");
    for (const { text, formula } of words.slice(first)) {
      if (context.textContent.length > LENGTH) {
        context.append("…");
        break;
      }
      const word = document.createElement("span");
      word.className = formula ? "math" : score(text) ? "match" : "";
      word.textContent = formula ? `\\(${text}\\)` : text;
      context.append(word);
    }
    return context;
  }

  function addContext(result) {
    const link = result.querySelector("a");
    const [page, anchor] = link.getAttribute("href").split("#");
    const passages = (tasepPassages[page] ?? []).filter(([at]) => !anchor || at === anchor);
    if (!passages.length) return;
    const [at, text] = passages.reduce((best, next) =>
      score(next[1]) > score(best[1]) ? next : best,
    );
    if (at && score(text)) link.href = `${page}#${at}`;
    const context = result.appendChild(quote(text));
    tasepMaths.then((typeset) => typeset([...context.querySelectorAll(".math")]));
  }

  new MutationObserver((changes) => {
    for (const change of changes) {
      for (const node of change.addedNodes) if (node.matches?.("li")) addContext(node);
    }
  }).observe(document.getElementById("search-results"), { childList: true, subtree: true });
})();
