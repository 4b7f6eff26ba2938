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
 * @typedef {{audio: StoredAudio[], graph: Graph, has_golden: boolean, tables: Table[], pictures?: Picture[]}} Details
 */

/** @type {Statuses} */
const statuses = {
  error: ["error", "bad"], failed: ["failed", "bad"], expected_failure: ["known", "warn"], skipped: ["skipped", "warn"], passed: ["passed", "good"]};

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
  const matches = hasGolden && table.rows.every(([, golden, actual]) => golden === actual);
  return html("section", {}, html(
    "details", matches ? {} : {open: ""},
    html("summary", {}, html("h3", {}, table.title), matches ? html("span", {class: "faint"}, " as in the golden") : ""),
    html("table", {}, html("tr", {}, ...heads), ...rows), table.more > 0 ? html("p", {class: "faint"}, `And ${table.more} more.`) : ""));
}

class Report extends Listing {
  /** @param {Scenario[]} scenarios */
  constructor(scenarios) {
    super("Tapline report", statuses, scenarios.map((scenario, index) => ({
      id: String(index), status: scenario.status,
      words: [scenario.name, ...scenario.tags, ...scenario.failures.map(failure => failure.message)],
      label: [markOf(statuses[scenario.status]), scenario.name, html("small", {}, ...scenario.failures.slice(0, 1).map(headlineOf))],
      content: () => this.contentOf(scenario, index)})));
    /** @type {Player | undefined} */
    this.player = undefined;
    this.show();
  }

  /**
   * @param {string} key
   * @returns {boolean}
   */
  act(key) {
    if (this.player && key === "p") {
      this.player.toggle.click();
    } else if (this.player && this.player.choices[Number(key) - 1]) {
      this.player.choose(Number(key) - 1);
    } else {
      return super.act(key);
    }
    return true;
  }

  /**
   * @param {Scenario} scenario
   * @param {number} index
   * @returns {(Node | string)[]}
   */
  contentOf(scenario, index) {
    this.listenWith(undefined);
    const findings = scenario.failures.slice(0, 200).flatMap(failure => [
      ...failure.diagnosis.length > 0 ? [html("p", {class: "lead"}, headlineOf(failure))] : [],
      html("p", {class: failure.diagnosis.length > 0 ? "faint" : ""}, detailOf(failure))]);
    const remarks = [...scenario.blame ? [scenario.blame.message] : [], ...scenario.notes, ...scenario.warnings];
    return [
      html("h2", {}, markOf(statuses[scenario.status]), scenario.name),
      html("p", {class: "faint"}, html("code", {}, scenario.file), ...scenario.tags.map(tag => ` #${tag}`)),
      html("section", {}, ...findings, ...remarks.map(remark => html("p", {}, remark[0].toUpperCase() + remark.slice(1))),
           findings.length + remarks.length === 0 ? "Nothing is wrong." : ""),
      scenario.has_details ? awaiting(index, details => this.sectionsOf(scenario, details)) : ""];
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
    return [...(details.pictures || []).map(sectionOfPicture), ...sections];
  }
}

const report = new Report(pageData().scenarios);
