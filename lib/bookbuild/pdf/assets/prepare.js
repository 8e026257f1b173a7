// What can be settled only once a document is laid out. The body is as wide as the printed text.

const SHEET = (247 / 25.4) * 96; // the height of the text on a sheet, in pixels
const GAP = (4 / 25.4) * 96; // between columns
const all = (selector) => [...document.querySelectorAll(selector)];
const width = (element) => element.getBoundingClientRect().width;
const height = (element) => element.getBoundingClientRect().height;

async function fontsLoaded() {
  height(document.body); // a font is fetched only when a layout needs it
  await document.fonts.ready;
}

// Everything is measured before anything is changed, so that the browser lays out only once.
function shrinkToFit(elements, room) {
  const scales = elements.map((element) => room(element) / width(element));
  elements.forEach((element, i) => {
    if (scales[i] < 0.999) element.style.zoom = 0.99 * scales[i];
  });
}

function fitEquations() {
  // The number goes under an equation that would have to shrink much to stand beside it.
  const formulae = all("div.math > mjx-container > mjx-math");
  const room = (formula) => width(formula.parentElement);
  const crowded = formulae.filter((formula) => room(formula) < 0.9 * width(formula));
  crowded.forEach((formula) => formula.closest("div.math").classList.add("crowded"));
  shrinkToFit(formulae, room);
}

function fitTables() {
  const room = (table) => width(table.parentElement);
  const over = (share) => all("table").filter((table) => width(table) > share * room(table) + 0.5);
  over(1).forEach((table) => table.classList.add("tight"));
  over(1.12).forEach((table) => table.classList.add("tighter"));
  shrinkToFit(over(1), room);
}

// A long, narrow table runs in columns. A long, wide one repeats its title with its head.
function setLongTables() {
  const long = all(".scrolls > table").filter((table) => height(table) > 0.42 * SHEET);
  const columns = long.map((t) => Math.floor((width(t.parentElement) + GAP) / (width(t) + GAP)));
  long.forEach((table, i) => {
    const box = table.parentElement;
    const title = box.parentElement.querySelector(
      ":scope.table > .fold-title, :scope > figcaption:not(:has(.caption-number)) > p",
    );
    if (columns[i] > 1) {
      box.classList.add("in-columns");
      box.style.columnCount = Math.min(columns[i], 3);
    } else if (title?.textContent.length < 160 && table.tHead) {
      const cell = document.createElement("th");
      cell.colSpan = [...table.rows[0].cells].reduce((sum, each) => sum + each.colSpan, 0);
      cell.appendChild(document.createElement("div")).append(...title.childNodes);
      table.tHead.insertRow(0).appendChild(cell).parentElement.className = "running-title";
      title.remove();
    }
  });
}

// A short block stays on one sheet. Keeping a long one whole would leave much of a sheet blank.
function keepShortBlocksWhole() {
  const shares = {
    ".captioned-table, .unfolded.table, table": 0.42,
    ".admonition, .hint": 0.28,
    ".cell_input, .output": 0.18,
  };
  const short = Object.entries(shares).flatMap(([selector, share]) =>
    all(selector).filter((block) => height(block) < share * SHEET),
  );
  short.forEach((block) => block.classList.add("whole"));
}

// Resolves to a description of each formula that could not be typeset.
async function prepareForPrint() {
  if (window.MathJax) {
    await MathJax.startup.promise;
    await MathJax.typesetPromise();
  }
  await fontsLoaded();
  fitEquations();
  fitTables();
  setLongTables();
  keepShortBlocksWhole();
  return all("mjx-merror, .math:not(:has(mjx-container))").map((fault) => fault.textContent.trim());
}
