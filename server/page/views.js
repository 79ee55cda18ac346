// Each view turns a search into a status and some elements. Text from the store only ever
// becomes a text node or an attribute's value, and so cannot become markup.

import { ask, drawing, extract } from "./api.js";

const HITS_AT_FIRST = 50;
const CONTEXT_BYTES = 80;
const CONTINUATIONS = 25;
const STRUCTURES = 12;
const DOCUMENT_BYTES = 20000;

function element(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

/** Words a number of things, such as "1,200 hits". */
export function quantity(n, thing) {
  return `${n.toLocaleString("en")} ${thing}${n === 1 ? "" : "s"}`;
}

/** Returns a link to the search with some parameters changed, and without those that are empty. */
function link(search, changes, ...children) {
  const parameters = Object.entries({ ...search, ...changes }).filter(([, value]) => value !== "");
  return element("a", { href: `#${new URLSearchParams(parameters)}` }, ...children);
}

function filters(search) {
  return { in: search.in, where: search.where };
}

/** Returns the line that says where a hit is, with a link to its document. */
function place(search, hit) {
  const name = link(search, { doc: hit.document, start: hit.start, end: hit.end }, hit.document);
  name.className = "name";
  const strand = hit.strand === "-" ? ", reverse strand" : "";
  const distance = hit.distance ? `, distance ${hit.distance}` : "";
  return element("div", {}, name, " ", element("span", { className: "faint" }, `${hit.start}–${hit.end}${strand}${distance}`));
}

async function hits(search, signal, show) {
  const match = {
    ...filters(search), pattern: search.q, strand: search.both && "both", edits: Number(search.edits) || "",
    regex: search.regex && "true", iupac: search.iupac && "true", "ignore-case": search["ignore-case"] && "true",
  };
  // The count is quick, and is shown while the hits are still sought.
  const [{ count }] = await ask("count", match, signal);
  show(quantity(count, "hit"));
  const limit = Number(search.limit) || HITS_AT_FIRST;
  const rows = count ? await ask("locate", { ...match, limit, context: CONTEXT_BYTES }, signal) : [];
  // A hit's context is shown on one line.
  const flat = (text) => text.replace(/\s+/g, " ");
  const items = rows.map((hit) => {
    const text = element("p", { className: "text" }, flat(hit.before), element("mark", {}, hit.text), flat(hit.after));
    return element("li", {}, place(search, hit), text);
  });
  const more = count > rows.length ? [element("p", {}, link(search, { limit: 4 * limit }, "Show more"))] : [];
  show(quantity(count, "hit"), element("ol", {}, ...items), ...more);
}

async function next(search, signal, show) {
  const rows = await ask("next", {
    ...filters(search), pattern: search.q, length: search.length || 6, left: search.left && "true", characters: "true", limit: CONTINUATIONS,
  }, signal);
  const items = rows.map((row) => {
    const added = element("mark", {}, row.text.replaceAll("\n", "↵"));
    const [longer, shown] = search.left ? [row.text + search.q, [added, search.q]] : [search.q + row.text, [search.q, added]];
    const text = link(search, { q: longer }, ...shown);
    text.className = "text";
    const bar = element("meter", { max: rows[0].count, value: row.count, ariaHidden: "true" });
    return element("li", { className: "continuation" }, text, bar, element("span", {}, row.count.toLocaleString("en")));
  });
  const side = search.left ? "precedes" : "follows";
  show(rows.length ? `What ${side} most often` : `Nothing of that length ${side} it`, element("ol", {}, ...items));
}

async function passage(search, signal, show) {
  const rows = await ask("mems", {
    ...filters(search), pattern: search.passage, "min-len": search["min-len"] || 20, characters: "true", positions: 1, strand: search.both && "both",
  }, signal);
  // The server counts bytes.
  const bytes = new TextEncoder().encode(search.passage);
  const text = (start, end) => new TextDecoder().decode(bytes.subarray(start, end));
  const parts = [];
  let done = 0;
  let covered = 0;
  for (const row of rows) {
    // Matches may overlap, and each then has what the one before it leaves.
    const start = Math.max(row.start, done);
    const [at] = row.positions;
    const source = link(search, { doc: at.document, start: at.start, end: at.start + row.end - row.start }, text(start, row.end));
    source.title = `${quantity(row.count, "time")}, as in ${at.document}`;
    parts.push(text(done, start), element("mark", {}, source));
    covered += row.end - start;
    done = row.end;
  }
  const share = Math.floor((100 * covered) / bytes.length);
  show(`${share} % of the passage occurs in the corpus`, element("p", { className: "text sheet" }, ...parts, text(done)));
}

async function motif(search, signal, show) {
  const rows = await ask("motif", { ...filters(search), pattern: search.q, strand: search.both && "both", limit: STRUCTURES }, signal);
  const items = await Promise.all(rows.map(async (hit) => {
    const image = element("img", { src: URL.createObjectURL(await drawing(hit, signal)), alt: `The structure ${hit.structure}` });
    image.addEventListener("load", () => URL.revokeObjectURL(image.src));
    return element("li", {}, place(search, hit), image);
  }));
  const status = rows.length < STRUCTURES ? quantity(rows.length, "structure") : `${STRUCTURES} structures, and perhaps more`;
  show(status, element("ol", { className: "structures" }, ...items));
}

/** Shows a stretch of a document around a hit. */
export async function documentView(search, signal, show) {
  // Every sign of a glob is escaped. The name may still match the end of a longer one.
  const found = await ask("ls", { in: search.doc.replace(/[\\*?[\]{}!]/g, "\\$&") }, signal);
  const doc = found.find(({ name }) => name === search.doc);
  if (!doc) {
    throw new Error("The store has no such document any more.");
  }
  const within = (offset, least, most) => Math.min(Math.max(Number(offset) || 0, least), most);
  const from = within(search.from ?? search.start - DOCUMENT_BYTES / 4, 0, doc.length);
  const to = Math.min(from + DOCUMENT_BYTES, doc.length);
  const bytes = await extract(doc.name, from, to, signal);
  const text = (start, end) => new TextDecoder().decode(bytes.subarray(start - from, end - from));
  const start = within(search.start, from, to);
  const end = within(search.end, start, to);

  const mark = element("mark", {}, text(start, end));
  const back = link(search, { doc: "", start: "", end: "", from: "" }, "Back to the search");
  back.id = "back";
  const turn = (wanted, offset, label) => (wanted ? [" · ", link(search, { from: offset }, label)] : []);
  show(
    `Bytes ${from.toLocaleString("en")} to ${to.toLocaleString("en")} of ${doc.length.toLocaleString("en")}`,
    element("nav", {}, back, ...turn(from > 0, Math.max(from - DOCUMENT_BYTES, 0), "Earlier"), ...turn(to < doc.length, to, "Later")),
    element("h2", { className: "name" }, doc.name),
    element("p", { className: "text faint" }, doc.metadata ? JSON.stringify(doc.metadata) : ""),
    element("p", { className: "text sheet" }, text(from, start), mark, text(end, to)),
  );
  if (end > start) {
    mark.scrollIntoView({ block: "center" });
  }
}

/** The views that the form offers: the field that each needs, and what it says while that is empty. */
export const views = new Map([
  ["hits", { run: hits, field: "q", prompt: "" }],
  ["next", { run: next, field: "q", prompt: "Type the start of a phrase." }],
  ["passage", { run: passage, field: "passage", prompt: "" }],
  ["motif", { run: motif, field: "q", prompt: "Type a motif, such as (stem:=N{10,50}) GGAC ^stem" }],
]);
