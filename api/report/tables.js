"use strict";
// Sorts, filters and pages each table. Only one page of rows is ever in the document, and cells are set as text.

const COMPARISONS = {
  "<": (a, b) => a < b, "<=": (a, b) => a <= b, ">": (a, b) => a > b, ">=": (a, b) => a >= b,
  "=": (a, b) => a === b, "==": (a, b) => a === b, "!=": (a, b) => a !== b,
};
const INFINITIES = new Map([["inf", Infinity], ["-inf", -Infinity]]);
const inNaturalOrder = new Intl.Collator("en", { numeric: true }).compare;

async function unpack(packed) {
  const text = atob(packed), bytes = new Uint8Array(text.length);
  for (let k = 0; k < text.length; k++) bytes[k] = text.charCodeAt(k);
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"))).json();
}

// As the page was written: thousands parted by commas and two decimals, or else six significant digits.
function shown(value) {
  if (typeof value !== "number") return value ?? "";
  if (!Number.isFinite(value)) return value > 0 ? "inf" : "-inf";
  if (Math.abs(value) < 1e3 || Math.abs(value) >= 1e16) return String(Number(value.toPrecision(6)));
  return value.toLocaleString("en", { minimumFractionDigits: 2, maximumFractionDigits: 2 }).replace(/\.00$/, "");
}

// `X>0` compares a column of numbers. Anything else is looked for in the text columns, with * for any characters.
function rowTest(query, columns) {
  const [, heading, sign, number] = query.match(/^(.+?)\s*(<=|>=|!=|==|<|>|=)\s*(\S+)$/) ?? [];
  const compared = columns.find((column) => column.numeric && column.heading.toLowerCase() === heading);
  const limit = INFINITIES.get(number) ?? Number(number);
  if (compared && !Number.isNaN(limit)) {
    return (row) => compared.values[row] !== null && COMPARISONS[sign](compared.values[row], limit);
  }
  const parts = query.split("*");
  const matches = (text) => {
    let from = 0;
    return parts.every((part) => {
      const at = text.indexOf(part, from);
      from = at + part.length;
      return at >= 0;
    });
  };
  const texts = columns.filter((column) => !column.numeric);
  return (row) => texts.some((column) => matches(column.values[row].toLowerCase()));
}

// Empty cells come last in either direction.
function rowOrder({ values, numeric }, direction) {
  if (!numeric) return (a, b) => direction * inNaturalOrder(values[a], values[b]);
  return (a, b) => (values[a] === null) - (values[b] === null) || direction * (values[a] - values[b]) || 0;
}

async function enliven(card) {
  const find = (selector) => card.querySelector(selector);
  const heads = [...card.querySelectorAll("th")];
  const columns = (await unpack(card.dataset.packed)).map((values, k) => {
    const numeric = heads[k].className === "number";
    const heading = heads[k].textContent;
    return { heading, numeric, kind: heads[k].className, values: numeric ? values.map((v) => INFINITIES.get(v) ?? v) : values };
  });
  const size = Number(card.dataset.pageRows);
  const everyRow = [...columns[0].values.keys()];
  let sorted = everyRow, kept = everyRow, first = 0;

  function draw() {
    const body = document.createElement("tbody");
    for (const row of kept.slice(first, first + size)) {
      const line = body.insertRow();
      for (const { heading, kind, values } of columns) {
        const cell = Object.assign(line.insertCell(), { className: kind, textContent: shown(values[row]) });
        if (Number.isFinite(values[row]) && Number(cell.textContent.replaceAll(",", "")) !== values[row]) cell.title = values[row];
        if (heading === "Status") cell.dataset.status = cell.textContent;
      }
    }
    find("tbody").replaceWith(body);
    find(".scroll").scrollTop = 0;
    describe();
  }

  function describe() {
    const last = Math.min(first + size, kept.length), count = (n) => n.toLocaleString("en");
    const part = kept.length > size ? `${count(first + 1)} to ${count(last)} of ` : "";
    const whole = kept.length < everyRow.length ? ` (filtered from ${count(everyRow.length)})` : "";
    find(".count").textContent = `${part}${count(kept.length)} row${kept.length === 1 ? "" : "s"}${whole}`;
    Object.assign(find(".previous"), { hidden: !part, disabled: first === 0 });
    Object.assign(find(".next"), { hidden: !part, disabled: last === kept.length });
  }

  function filter() {
    const query = find("input").value.trim().toLowerCase();
    kept = query ? sorted.filter(rowTest(query, columns)) : sorted;
    first = 0;
    draw();
  }

  heads.forEach((head, k) => head.addEventListener("click", () => {
    const direction = head.ariaSort === "ascending" ? -1 : 1;
    heads.forEach((other) => other.removeAttribute("aria-sort"));
    head.ariaSort = direction > 0 ? "ascending" : "descending";
    sorted = [...everyRow].sort(rowOrder(columns[k], direction));
    filter();
  }));
  find("input").addEventListener("input", filter);
  find(".previous").addEventListener("click", () => { first -= size; draw(); });
  find(".next").addEventListener("click", () => { first += size; draw(); });
  find("input").hidden = false;
  describe();
}

Promise.all([...document.querySelectorAll(".table")].map(enliven)).then(() => { document.body.dataset.ready = ""; });
