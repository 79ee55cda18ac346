// The URL's fragment holds the search. The form writes it, and all that is shown follows from it.

import { ask, Unauthorized } from "./api.js";
import { documentView, quantity, views } from "./views.js";

const TYPING_PAUSE_MS = 120;

const byID = (id) => document.getElementById(id);
const form = byID("search");
const status = byID("status");
const results = byID("results");

let alphabet = null; // until the server has described its store
let running = new AbortController();
let typing = 0;

function currentSearch() {
  const search = Object.fromEntries(new URLSearchParams(location.hash.slice(1)));
  return { ...search, view: views.has(search.view) ? search.view : "hits" };
}

/** Makes the form show a search, and only the controls that its view and the store have. */
function fillForm(search) {
  for (const control of form.querySelectorAll("[name]")) {
    const value = search[control.name] ?? "";
    if (control.type === "radio") {
      control.checked = control.value === value;
    } else if (control.type === "checkbox") {
      control.checked = value !== "";
    } else if (control.value !== value) {
      control.value = value;
    }
  }
  const fits = (list, word) => !list || list.split(" ").includes(word);
  for (const part of form.querySelectorAll("[data-views], [data-alphabets]")) {
    part.hidden = !fits(part.dataset.views, search.view) || !fits(part.dataset.alphabets, alphabet);
  }
}

/** Puts the form into the URL, without a step in the history for each letter. */
function readForm() {
  const given = [...new FormData(form)].filter(([, value]) => value !== "");
  history.replaceState(null, "", `#${new URLSearchParams(given)}`);
  fillForm(currentSearch());
}

async function describeStore(signal) {
  const [stats] = await ask("stats", {}, signal);
  alphabet = stats.alphabet;
  byID("about").textContent = `${quantity(stats.documents, "document")}, ${quantity(stats.symbols, alphabet === "bytes" ? "byte" : "letter")}`;
}

async function render() {
  clearTimeout(typing);
  // Leaving a request ends its search in the server.
  running.abort();
  running = new AbortController();
  const { signal } = running;
  const show = (text, ...elements) => {
    if (!signal.aborted) {
      status.className = "";
      status.textContent = text;
      results.replaceChildren(...elements);
    }
  };

  results.ariaBusy = "true";
  try {
    if (alphabet === null) {
      await describeStore(signal);
    }
    const search = currentSearch();
    const view = views.get(search.view);
    fillForm(search);
    document.title = search.q ? `${search.q} – ixstore` : "ixstore";
    if (search.doc) {
      await documentView(search, signal, show);
    } else if (search[view.field]) {
      await view.run(search, signal, show);
    } else {
      show(view.prompt);
    }
  } catch (error) {
    if (signal.aborted) {
      return;
    }
    show(error.message);
    status.className = "failed";
    if (error instanceof Unauthorized) {
      byID("login").hidden = false;
      byID("token").focus();
    }
  }
  results.ariaBusy = "false";
}

form.addEventListener("input", () => {
  readForm();
  results.ariaBusy = "true";
  clearTimeout(typing);
  typing = setTimeout(render, TYPING_PAUSE_MS);
});

form.addEventListener("submit", (event) => {
  event.preventDefault();
  readForm();
  render();
});

byID("login").addEventListener("submit", (event) => {
  event.preventDefault();
  sessionStorage.setItem("token", byID("token").value.trim());
  byID("login").hidden = true;
  render();
});

// The link that was followed is about to go, so the focus moves to where the new view will be.
window.addEventListener("hashchange", () => {
  results.focus({ preventScroll: true });
  render();
});

document.addEventListener("keydown", (event) => {
  if (event.key === "/" && !event.target.matches("textarea, input:not([type=radio], [type=checkbox])")) {
    event.preventDefault();
    form.elements[views.get(currentSearch().view).field].focus();
  } else if (event.key === "Escape") {
    byID("back")?.click();
  }
});

fillForm(currentSearch());
render();
