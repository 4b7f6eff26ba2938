/**
 * @typedef {object} Scenario As `run --json` has it.
 * @property {string} name
 * @property {string} file
 * @property {string} status
 * @property {string[]} tags
 * @property {{tap: ?string, node: ?string, kind: string, message: string, diagnosis: {message: string}[]}[]} failures
 * @property {?{nodes: string[], message: string}} blame
 * @property {string[]} notes
 * @property {string[]} warnings
 * @property {boolean} has_details
 *
 * @typedef {{title: string, rows: [string, string, string][], more: number}} Table
 * @typedef {{audio: StoredAudio[], graph: Graph, has_golden: boolean, tables: Table[]}} Details
 */

/** @type {Record<string, [string, string]>} In the order that they are listed. */
const statuses = {
  error: ["error", "bad"], failed: ["failed", "bad"], expected_failure: ["known", "warn"], skipped: ["skipped", "warn"], passed: ["passed", "good"]};

/** @type {(index: number, details: Details) => void} A file under `data/` calls this, since a page on disk cannot fetch. */
let deliver = () => {};

/**
 * @param {Scenario} scenario
 * @returns {HTMLElement}
 */
function markOf(scenario) {
  const [label, ink] = statuses[scenario.status];
  return html("span", {class: `mark ${ink}`}, label);
}

/**
 * @param {Scenario["failures"][number]} failure
 * @returns {string}
 */
function headlineOf(failure) {
  const causes = failure.diagnosis.map(cause => cause.message).join(", and ");
  return causes && failure.tap ? `${failure.tap}: ${causes}` : causes || failure.message;
}

/**
 * What the headline leaves unsaid.
 * @param {Scenario["failures"][number]} failure
 * @returns {string}
 */
function detailOf(failure) {
  const causes = failure.diagnosis.map(cause => cause.message).join(", and ");
  const [, rest] = failure.kind === "audio" && causes ? failure.message.split(`${causes}; `) : [];
  return rest ? rest[0].toUpperCase() + rest.slice(1) : failure.message;
}

/**
 * @param {Table} table
 * @param {boolean} hasGolden
 * @returns {HTMLElement}
 */
function tableOf(table, hasGolden) {
  const rows = table.rows.map(([label, golden, actual]) => {
    const differs = hasGolden && golden !== actual;
    return html("tr", {class: differs ? "differs" : ""}, html("th", {scope: "row"}, label), ...hasGolden ? [html("td", {}, golden)] : [],
                html("td", {}, actual, differs ? html("strong", {class: "bad"}, " differs") : ""));
  });
  const heads = ["", ...hasGolden ? ["golden"] : [], "actual"].map(head => html("th", {scope: "col"}, head));
  return html("section", {}, html("h3", {}, table.title), html("table", {}, html("tr", {}, ...heads), ...rows),
              table.more > 0 ? html("p", {class: "faint"}, `And ${table.more} more.`) : "");
}

class Report {
  /** @param {Scenario[]} scenarios */
  constructor(scenarios) {
    this.scenarios = scenarios;
    /** @type {Player | undefined} */
    this.player = undefined;
    this.shown = -1;
    this.status = "";
    const order = Object.keys(statuses);
    this.rows = scenarios.map((scenario, index) => ({
      scenario, index,
      words: [scenario.name, ...scenario.tags, ...scenario.failures.map(failure => failure.message)].join("\n").toLowerCase(),
      link: html("a", {href: `#${index}`, tabindex: -1}, markOf(scenario), scenario.name, html("small", {}, ...scenario.failures.slice(0, 1).map(headlineOf)))}))
      .sort((a, b) => order.indexOf(a.scenario.status) - order.indexOf(b.scenario.status) || a.index - b.index);
    this.search = html("input", {type: "search", placeholder: "Search (/)", "aria-label": "Search names, tags and messages"});
    this.search.addEventListener("input", () => this.filter());
    this.filters = ["", ...order].map(status => ({status, count: scenarios.filter(scenario => !status || scenario.status === status).length}))
      .filter(({count}) => count > 0)
      .map(({status, count}) => ({status, toggle: button(`${count} ${status ? statuses[status][0] : "in all"}`, () => this.filter(status))}));
    this.nothing = html("p", {class: "faint", role: "status", style: "padding: 0 1rem"}, "Nothing matches.");
    this.main = html("main", {tabindex: -1});
    document.body.append(html("header", {}, html("h1", {}, "Tapline report"), html("div", {class: "bar"}, ...this.filters.map(({toggle}) => toggle)), this.search),
                         html("nav", {"aria-label": "Scenarios"}, ...this.rows.map(row => row.link), this.nothing), this.main);
    document.title = `Tapline: ${this.filters.slice(1).map(({toggle}) => toggle.textContent).join(", ")}`;
    addEventListener("hashchange", () => this.show());
    addEventListener("keydown", event => this.press(event));
    this.show();
    this.filter();
  }

  /** @param {string} status */
  filter(status = this.status) {
    this.status = status;
    const words = this.search.value.toLowerCase().split(/\s+/);
    for (const row of this.rows) {
      row.link.hidden = (status !== "" && row.scenario.status !== status) || !words.every(word => row.words.includes(word));
    }
    this.filters.forEach(filter => filter.toggle.setAttribute("aria-pressed", String(filter.status === status)));
    this.nothing.hidden = this.rows.some(row => !row.link.hidden);
    this.markCurrent();
  }

  /** The list is one stop for the Tab key. */
  markCurrent() {
    const visible = this.rows.filter(row => !row.link.hidden);
    const stop = visible.find(row => row.index === this.shown) || visible[0];
    for (const row of this.rows) {
      row.link.tabIndex = row === stop ? 0 : -1;
      row.link.setAttribute("aria-current", String(row.index === this.shown));
    }
  }

  /** @param {KeyboardEvent} event */
  press(event) {
    const isInList = event.target === this.search || this.rows.some(row => row.link === event.target);
    const step = (isInList ? {ArrowDown: 1, ArrowUp: -1}[event.key] : 0) || (event.target === this.search ? 0 : {j: 1, k: -1}[event.key]);
    if (event.ctrlKey || event.metaKey || event.altKey) {
      return;
    }
    if (step) {
      const visible = this.rows.filter(row => !row.link.hidden);
      const next = visible[Math.max(0, visible.findIndex(row => row.index === this.shown) + step)];
      if (next) {
        next.link.focus();
        location.hash = `#${next.index}`;
      }
    } else if (event.target === this.search || event.target instanceof HTMLSelectElement) {
      return;
    } else if (event.key === "/") {
      this.search.focus();
    } else if (this.player && event.key === "p") {
      this.player.toggle.click();
    } else if (this.player && this.player.choices[Number(event.key) - 1]) {
      this.player.choose(Number(event.key) - 1);
    } else {
      return;
    }
    event.preventDefault();
  }

  show() {
    const {scenario, index} = this.rows.find(row => `#${row.index}` === location.hash) || this.rows[0];
    this.shown = index;
    this.markCurrent();
    this.listenWith(undefined);
    const findings = scenario.failures.slice(0, 200).flatMap(failure => [
      ...failure.diagnosis.length > 0 ? [html("p", {class: "lead"}, headlineOf(failure))] : [],
      html("p", {class: failure.diagnosis.length > 0 ? "faint" : ""}, detailOf(failure))]);
    const remarks = [...scenario.blame ? [scenario.blame.message] : [], ...scenario.notes, ...scenario.warnings];
    this.main.replaceChildren(
      html("h2", {}, markOf(scenario), scenario.name), html("p", {class: "faint"}, html("code", {}, scenario.file), ...scenario.tags.map(tag => ` #${tag}`)),
      html("section", {}, ...findings, ...remarks.map(remark => html("p", {}, remark[0].toUpperCase() + remark.slice(1))),
           findings.length + remarks.length === 0 ? "Nothing is wrong." : ""));
    this.main.scrollTop = 0;
    if (scenario.has_details) {
      const waiting = this.main.appendChild(html("p", {class: "faint"}, "Loading…"));
      deliver = (delivered, details) => {
        if (delivered === this.shown && waiting.isConnected) {
          waiting.replaceWith(...this.sectionsOf(scenario, details));
        }
      };
      const script = document.head.appendChild(html("script", {src: `data/${index}.js`}));
      script.onload = () => script.remove();
      script.onerror = () => waiting.replaceChildren("The folder 'data' is not beside this page; unpack the whole report.");
    }
  }

  /** @param {Player | undefined} player */
  listenWith(player) {
    if (this.player) {
      this.player.stop();
    }
    this.player = player;
  }

  /**
   * @param {Scenario} scenario
   * @param {Details} details
   * @returns {HTMLElement[]}
   */
  sectionsOf(scenario, details) {
    const sections = details.tables.filter(table => table.rows.length > 0).map(table => tableOf(table, details.has_golden));
    if (details.graph.boxes.length > 0) {
      const blamed = [...scenario.blame ? scenario.blame.nodes : [], ...scenario.failures.filter(failure => failure.kind !== "latency" || !scenario.blame).map(failure => String(failure.node))];
      sections.unshift(html("section", {}, html("h3", {}, "Graph"), drawGraph(details.graph, blamed, scenario.failures.map(failure => String(failure.tap)))));
    }
    if (details.audio.length > 0) {
      const stage = html("div");
      /** @param {number} index */
      const choose = index => {
        const {element, player} = listeningTo(details.audio[index]);
        this.listenWith(player);
        stage.replaceChildren(element);
      };
      choose(0);
      const taps = details.audio.map(audio => audio.tap);
      sections.unshift(html("section", {}, html("h3", {}, taps.length === 1 && taps[0] ? `Tap ${taps[0]}` : "Audio"), menu("Tap", taps, choose), stage));
    }
    return sections;
  }
}

const report = new Report(pageData().scenarios);
