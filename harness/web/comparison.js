/**
 * @param {number} track
 * @param {number} from
 * @param {number} to
 * @returns {string}
 */
function comparisonAddress(track, from, to) {
  const {machine, branch, commits} = record.tracks[track];
  return `#compare?${new URLSearchParams({machine, branch, from: commits[from].id, to: commits[to].id})}`;
}

/**
 * @param {Benchmark} benchmark
 * @param {number} from
 * @param {number} to
 * @returns {{rank: number, cells: (Node | string)[]}} What matters most ranks highest.
 */
function compared(benchmark, from, to) {
  const [before, after] = [benchmark.times[from], benchmark.times[to]];
  const start = [html("a", {href: `#${addressOf(benchmark)}`}, benchmark.name), ...[before, after].map(time => time === null ? "no run" : asTime(time))];
  if (before === null || after === null) {
    return {rank: -1, cells: [...start, "", ""]};
  }
  const size = Math.abs(Math.log(after / before));
  const hasStep = benchmark.steps.some(step => step.state !== "unconfirmed" && step.at > Math.min(from, to) && step.at <= Math.max(from, to));
  const isClear = size > 2 * Math.SQRT2 * benchmark.noise;
  const [rank, verdict] = benchmark.is_young ? [0, "too few runs to know the noise"]
    : hasStep ? [2000, "a step lies between"] : isClear ? [1000, "beyond the noise, but no step"] : [0, "within the noise"];
  const ink = !hasStep ? "faint" : after > before ? "bad" : "good";
  return {rank: rank + size, cells: [...start, html("span", {class: `whole ${ink}`}, asChange(before, after)), html("span", {class: ink}, verdict)]};
}

/** @returns {Node[]} For the commits that the address names, else the last two. */
function comparisonPage() {
  const asked = new URLSearchParams(location.hash.split("?")[1]);
  const track = Math.max(0, record.tracks.findIndex(line => line.machine === asked.get("machine") && line.branch === asked.get("branch")));
  const {commits} = record.tracks[track];
  const places = ["from", "to"].map((key, index) => {
    const place = commits.findIndex(commit => commit.id === asked.get(key));
    return place >= 0 ? place : Math.max(0, commits.length - 2 + index);
  });
  const result = html("section", {id: "comparison"});
  const compare = () => {
    const rows = record.benchmarks.filter(benchmark => benchmark.track === track && places.some(place => benchmark.times[place] !== null))
      .map(benchmark => compared(benchmark, places[0], places[1])).sort((a, b) => b.rank - a.rank);
    result.replaceChildren(html("p", {}, "From ", commitLink(commits[places[0]]), " to ", commitLink(commits[places[1]])),
                           tableWith(["benchmark", "from", "to", "change", ""], rows.map(row => row.cells)));
  };
  const labels = commits.map(commit => `${shortId(commit)} ${commit.date.slice(0, 10)} ${commit.title.slice(0, 50)}`).reverse();
  const choosers = ["From", "To"].map((label, index) => menu(label, labels, chosen => {
    places[index] = commits.length - 1 - chosen;
    history.replaceState(null, "", comparisonAddress(track, places[0], places[1]));
    compare();
  }, commits.length - 1 - places[index]));
  const lines = menu("Runs of", record.tracks.map(nameOfLine), chosen => {
    const last = record.tracks[chosen].commits.length - 1;
    location.hash = comparisonAddress(chosen, Math.max(0, last - 1), last);
  }, track);
  compare();
  return [html("h2", {}, "Compare two commits"), html("div", {class: "bar"}, lines, ...choosers), result];
}
