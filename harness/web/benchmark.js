const stepHeads = ["", "change", "time", "commit", "confidence", "node"];

/**
 * @param {Benchmark} benchmark
 * @param {Step} step
 * @returns {(Node | string)[]} A cell for each of `stepHeads`.
 */
function cellsOf(benchmark, step) {
  const {commits} = record.tracks[benchmark.track];
  const range = step.earliest < step.latest ? html("small", {}, "between ", commitLink(commits[step.earliest]), " and ", commitLink(commits[step.latest])) : "";
  return [
    markOf(states[step.state]),
    html("a", {class: "whole", href: comparisonAddress(benchmark.track, step.earliest - 1, step.latest), title: "Compare the commits on either side"}, asChange(step.before, step.after)),
    `${asTime(step.before)} to ${asTime(step.after)}`,
    html("div", {}, commitLink(commits[step.at]), ` ${commits[step.at].title}`, range, html("small", {}, step.reason)),
    step.confidence > 0.999 ? ">\u00a099.9%" : `${Math.floor(1000 * step.confidence) / 10}%`,
    step.node];
}

/**
 * @param {Benchmark} benchmark
 * @param {{name: string, times: Times}[]} nodes
 * @returns {HTMLElement}
 */
function costsOf(benchmark, nodes) {
  const step = leadingStep(benchmark);
  const edges = [0, ...benchmark.steps.map(one => one.at), benchmark.times.length];
  /**
   * @param {Times} times
   * @param {number} stretch
   */
  const usual = (times, stretch) => {
    const sorted = ranked(times.slice(edges[stretch], edges[stretch + 1]).filter(time => time !== null).slice(-30));
    return sorted[sorted.length >> 1];
  };
  const costs = nodes.map(({name, times}) => ({name, times, now: usual(times, benchmark.steps.length)})).sort((a, b) => b.now - a.now);
  const whole = Math.max(usual(benchmark.times, benchmark.steps.length), costs.reduce((sum, {now}) => sum + now, 0));
  const rows = costs.map(({name, times, now}) => {
    const ink = step && step.node === name ? states[step.state][1] : "";
    const after = step ? benchmark.steps.indexOf(step) + 1 : 0;
    return [html("span", {class: ink}, name), asTime(now), html("span", {class: "whole"}, html("meter", {value: now / whole}), ` ${Math.round(100 * now / whole)}%`),
            ...step ? [html("span", {class: ink}, asChange(usual(times, after - 1), usual(times, after)))] : [], sparkline(times, ink || "faint", step)];
  });
  return html("section", {id: "nodes"}, html("h3", {}, "Cost by node"), tableWith(["node", "now", "share", ...step ? ["at the step"] : [], "history"], rows));
}

/**
 * @param {Benchmark} benchmark
 * @returns {string}
 */
function headlineOfBenchmark(benchmark) {
  const step = leadingStep(benchmark);
  const {commits} = record.tracks[benchmark.track];
  return step ? `${asChange(step.before, step.after)} at ${shortId(commits[step.at])}${step.node ? `, in ${step.node}` : ""}` : asTime(benchmark.level);
}

/**
 * @param {Benchmark} benchmark
 * @param {number} index
 * @returns {(Node | string)[]}
 */
function benchmarkPage(benchmark, index) {
  const chart = new HistoryChart(benchmark);
  const runs = benchmark.times.filter(time => time !== null).length;
  const controls = html("div", {class: "bar"}, button("Zoom in", () => chart.zoom(0.5)), button("Zoom out", () => chart.zoom(2)),
                        button("All", () => chart.show(0, Infinity)), button(leadingStep(benchmark) ? "The step" : "The latest", () => chart.showMark()),
                        html("small", {}, "The band holds 95% of the noise. Orange dots lie off the chart."));
  const steps = [...benchmark.steps].reverse().map(step => cellsOf(benchmark, step));
  return [
    html("h2", {}, markOf(states[stateOf(benchmark)]), benchmark.name),
    html("p", {class: "faint"}, `${asTime(benchmark.level)} ± ${(100 * benchmark.noise).toFixed(1)}%, from ${runs} commit${runs === 1 ? "" : "s"} of ${nameOfLine(record.tracks[benchmark.track])}`),
    html("section", {}, controls, chart.canvas, chart.readout),
    steps.length > 0 ? html("section", {}, html("h3", {}, "Steps"), tableWith(stepHeads, steps)) : "",
    benchmark.has_nodes ? awaiting(index, nodes => [costsOf(benchmark, nodes)]) : ""];
}
