/**
 * @typedef {object} Entry
 * @property {string} id Its place in the address.
 * @property {string} status Empty for one that no filter hides.
 * @property {string[]} words What a search looks through.
 * @property {(Node | string)[]} label
 * @property {() => (Node | string)[]} content
 *
 * @typedef {Record<string, [string, string]>} Statuses Each one's label and ink, in the order that they are listed.
 */

/** @type {(part: number, data: any) => void} A file under `data/` calls this, since a page on disk cannot fetch. */
let deliver = () => {};

/**
 * A line that gives way to what is made of the part, once that has loaded.
 * @param {number} part
 * @param {(data: any) => Node[]} make
 * @returns {HTMLElement}
 */
function awaiting(part, make) {
  const waiting = html("p", {class: "faint"}, "Loading…");
  deliver = (delivered, data) => {
    if (delivered === part && waiting.isConnected) {
      waiting.replaceWith(...make(data));
    }
  };
  const script = document.head.appendChild(html("script", {src: `data/${part}.js`}));
  script.onload = () => script.remove();
  script.onerror = () => waiting.replaceChildren("The folder 'data' is not beside this page; unpack all of it.");
  return waiting;
}

/**
 * @param {[string, string]} status
 * @returns {HTMLElement}
 */
function markOf([label, ink]) {
  return html("span", {class: `mark ${ink}`}, label);
}

/** A list to search and filter, beside the entry that is chosen. */
class Listing {
  /**
   * @param {string} title
   * @param {Statuses} statuses
   * @param {Entry[]} entries
   */
  constructor(title, statuses, entries) {
    const order = ["", ...Object.keys(statuses)];
    this.status = "";
    this.rows = entries
      .map((entry, index) => ({entry, index, words: entry.words.join("\n").toLowerCase(), link: html("a", {href: `#${entry.id}`, tabindex: -1}, ...entry.label)}))
      .sort((a, b) => order.indexOf(a.entry.status) - order.indexOf(b.entry.status) || a.index - b.index);
    this.shown = this.rows[0];
    this.search = html("input", {type: "search", placeholder: "Search (/)", "aria-label": "Search"});
    this.search.addEventListener("input", () => this.filter());
    this.filters = order.map(status => ({status, count: entries.filter(entry => entry.status && (!status || entry.status === status)).length}))
      .filter(({count}) => count > 0)
      .map(({status, count}) => ({status, toggle: button(`${count} ${status ? statuses[status][0] : "in all"}`, () => this.filter(status))}));
    this.nothing = html("p", {class: "faint", role: "status", style: "padding: 0 1rem"}, "Nothing matches.");
    this.main = html("main", {tabindex: -1});
    document.body.append(html("header", {}, html("h1", {}, title), html("div", {class: "bar"}, ...this.filters.map(({toggle}) => toggle)), this.search),
                         html("nav", {"aria-label": "Contents"}, ...this.rows.map(row => row.link), this.nothing), this.main);
    document.title = `Tapline: ${this.filters.slice(1).map(({toggle}) => toggle.textContent).join(", ")}`;
    addEventListener("hashchange", () => this.show());
    addEventListener("keydown", event => this.press(event));
    this.filter();
  }

  visibleRows() {
    return this.rows.filter(row => !row.link.hidden);
  }

  /** @param {string} status */
  filter(status = this.status) {
    this.status = status;
    const words = this.search.value.toLowerCase().split(/\s+/);
    for (const row of this.rows) {
      row.link.hidden = (status !== "" && ![status, ""].includes(row.entry.status)) || !words.every(word => row.words.includes(word));
    }
    this.filters.forEach(filter => filter.toggle.setAttribute("aria-pressed", String(filter.status === status)));
    this.nothing.hidden = this.visibleRows().length > 0;
    this.markCurrent();
  }

  /** The list is one stop for the Tab key. */
  markCurrent() {
    const stop = this.shown && this.shown.link.hidden ? this.visibleRows()[0] : this.shown;
    for (const row of this.rows) {
      row.link.tabIndex = row === stop ? 0 : -1;
      row.link.setAttribute("aria-current", String(row === this.shown));
    }
  }

  /** @param {KeyboardEvent} event */
  press(event) {
    const isTyping = event.target instanceof HTMLInputElement || event.target instanceof HTMLSelectElement;
    const isInList = event.target === this.search || this.rows.some(row => row.link === event.target);
    const step = (isInList ? {ArrowDown: 1, ArrowUp: -1}[event.key] : 0) || (isTyping ? 0 : {j: 1, k: -1}[event.key]);
    if (event.ctrlKey || event.metaKey || event.altKey) {
      return;
    }
    if (step) {
      const visible = this.visibleRows();
      const next = visible[Math.max(0, visible.indexOf(this.shown) + step)];
      if (next) {
        next.link.focus();
        location.hash = `#${next.entry.id}`;
      }
    } else if (isTyping || !this.act(event.key)) {
      return;
    }
    event.preventDefault();
  }

  /**
   * @param {string} key
   * @returns {boolean} Whether the key does something.
   */
  act(key) {
    if (key === "/") {
      this.search.focus();
    }
    return key === "/";
  }

  /** Shows the entry that the address names. What follows a question mark there is the entry's own. */
  show() {
    this.shown = this.rows.find(row => `#${row.entry.id}` === location.hash.split("?")[0]) || this.rows[0];
    this.markCurrent();
    this.main.replaceChildren(...this.shown ? this.shown.entry.content() : []);
    this.main.scrollTop = 0;
  }
}
