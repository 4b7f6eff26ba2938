/**
 * The largest first. What a side branch shares with the trunk comes once.
 * @param {string} state
 * @param {number} age How many commits old they may be.
 * @returns {(Node | string)[][]}
 */
function rowsOfSteps(state, age) {
  const seen = new Set();
  return record.benchmarks.filter(benchmark => !benchmark.is_retired)
    .flatMap(benchmark => benchmark.steps.map(step => ({benchmark, step, line: record.tracks[benchmark.track]})))
    .filter(({benchmark, step, line}) => {
      const key = JSON.stringify([line.machine, benchmark.name, line.commits[step.at].id]);
      return step.state === state && line.commits.length - step.at <= age && !seen.has(key) && seen.add(key);
    })
    .sort((a, b) => Math.abs(Math.log(b.step.after / b.step.before)) - Math.abs(Math.log(a.step.after / a.step.before)))
    .map(({benchmark, step, line}) => [
      html("div", {}, html("a", {href: `#${addressOf(benchmark)}`}, benchmark.name), html("small", {}, record.tracks.length > 1 ? nameOfLine(line) : "")),
      sparkline(benchmark.times, states[state][1], step), ...cellsOf(benchmark, step).slice(1)]);
}

/** @returns {Node[]} */
function overviewPage() {
  /** @type {[string, string, number][]} */
  const kinds = [["regression", "Regressions", Infinity], ["unconfirmed", "Not yet confirmed", Infinity],
                 ["acknowledged", "Accepted in the last 100 commits", 100], ["improvement", "Improved in the last 100 commits", 100]];
  const tables = kinds.map(([state, title, age]) => ({title, rows: rowsOfSteps(state, age)}));
  const count = tables[0].rows.length;
  const calm = record.benchmarks.every(benchmark => benchmark.is_young) ? "Too few commits to judge" : "No regression stands";
  return [
    html("h2", {class: count > 0 ? "bad" : ""}, count > 0 ? `${count} regression${count === 1 ? " stands" : "s stand"}` : calm),
    ...record.tracks.map(line => html("p", {class: "faint"}, `${nameOfLine(line)}: ${line.commits.length} commit${line.commits.length === 1 ? "" : "s"}, up to `,
                                      commitLink(line.commits[line.commits.length - 1]))),
    ...tables.filter(({rows}) => rows.length > 0).map(({title, rows}) => html("section", {}, html("h3", {}, title), tableWith(["benchmark", "", ...stepHeads.slice(1)], rows)))];
}

new Listing("Tapline performance", states, [
  {id: "overview", status: "", words: ["overview"], label: [html("strong", {}, "Overview")], content: overviewPage},
  {id: "compare", status: "", words: ["compare"], label: [html("strong", {}, "Compare two commits")], content: comparisonPage},
  ...record.benchmarks.map((benchmark, index) => {
    const status = stateOf(benchmark);
    const line = record.tracks.length > 1 ? nameOfLine(record.tracks[benchmark.track]) : "";
    return {
      id: addressOf(benchmark), status, words: [benchmark.name, line],
      label: [sparkline(benchmark.times, states[status][1], leadingStep(benchmark)), benchmark.name, html("small", {class: states[status][1]}, headlineOfBenchmark(benchmark)), html("small", {}, line)],
      content: () => benchmarkPage(benchmark, index)};
  })]).show();
