/**
 * @typedef {{id: string, date: string, title: string}} Commit
 * @typedef {{machine: string, branch: string, commits: Commit[]}} Line One branch on one machine.
 * @typedef {(number | null)[]} Times In nanoseconds, for each commit of a line.
 *
 * @typedef {object} Step
 * @property {number} at The first commit at the new level, which lies between `earliest` and `latest`.
 * @property {number} earliest
 * @property {number} latest
 * @property {number} before
 * @property {number} after
 * @property {number} confidence
 * @property {string} state
 * @property {string} node
 * @property {string} reason
 *
 * @typedef {object} Benchmark
 * @property {string} name
 * @property {number} track Its line.
 * @property {number} level
 * @property {number} noise A standard deviation, as a share of the level.
 * @property {boolean} is_retired
 * @property {boolean} is_young
 * @property {boolean} has_nodes
 * @property {Step[]} steps
 * @property {Times} times
 */

/** @type {{commit_url: string, tracks: Line[], benchmarks: Benchmark[]}} */
const record = pageData();

/** @type {Statuses} Of steps and of benchmarks. */
const states = {
  regression: ["regressed", "bad"], unconfirmed: ["unconfirmed", "warn"], acknowledged: ["accepted", "warn"], improvement: ["improved", "good"],
  steady: ["steady", "faint"], young: ["too new", "faint"], retired: ["retired", "faint"], recovered: ["undone", "faint"], small: ["small", "faint"]};

/**
 * The step that says most about it today.
 * @param {Benchmark} benchmark
 * @returns {Step | undefined}
 */
function leadingStep(benchmark) {
  const steps = benchmark.is_retired ? [] : [...benchmark.steps].reverse();
  return steps.find(step => step.state === "regression") || steps.find(step => !["small", "recovered"].includes(step.state));
}

/**
 * @param {Benchmark} benchmark
 * @returns {string}
 */
function stateOf(benchmark) {
  const step = leadingStep(benchmark);
  return step ? step.state : benchmark.is_retired ? "retired" : benchmark.is_young ? "young" : "steady";
}

/**
 * @param {Benchmark} benchmark
 * @returns {string} It stays the same as the history grows.
 */
function addressOf(benchmark) {
  const {machine, branch} = record.tracks[benchmark.track];
  return [machine, branch, benchmark.name].map(encodeURIComponent).join("/");
}

/**
 * @param {Line} line
 * @returns {string}
 */
function nameOfLine(line) {
  return `${line.branch} on ${line.machine}`;
}

/**
 * @param {number} nanoseconds
 * @returns {string}
 */
function asTime(nanoseconds) {
  const thousands = [1, 1e3, 1e6].filter(unit => nanoseconds >= 999.5 * unit).length;
  return `${Number((nanoseconds / 1000 ** thousands).toPrecision(3))}\u00a0${["ns", "µs", "ms", "s"][thousands]}`;
}

/**
 * @param {number} before
 * @param {number} after
 * @returns {string}
 */
function asChange(before, after) {
  return before > 0 ? `${after < before ? "−" : "+"}${Math.abs(100 * (after / before - 1)).toFixed(1)}%` : after > 0 ? "new" : "";
}

/**
 * @param {Commit} commit
 * @returns {string}
 */
function shortId(commit) {
  return /^[0-9a-f]{40,}$/.test(commit.id) ? commit.id.slice(0, 8) : commit.id;
}

/**
 * @param {Commit} commit
 * @returns {HTMLElement}
 */
function commitLink(commit) {
  const label = html("code", {title: commit.title || commit.id}, shortId(commit));
  return record.commit_url ? html("a", {href: record.commit_url.split("{commit}").join(encodeURIComponent(commit.id)), rel: "noreferrer"}, label) : label;
}

/**
 * @param {Times} times
 * @returns {number[]} Those that are there, the least first.
 */
function ranked(times) {
  return /** @type {number[]} */ (times.filter(time => time !== null)).sort((a, b) => a - b);
}

/**
 * @param {string[]} heads
 * @param {(Node | string)[][]} rows
 * @returns {HTMLTableElement}
 */
function tableWith(heads, rows) {
  return html("table", {}, html("tr", {}, ...heads.map(head => html("th", {scope: "col"}, head))),
              ...rows.map(cells => html("tr", {}, ...cells.map(cell => html("td", {}, cell)))));
}
