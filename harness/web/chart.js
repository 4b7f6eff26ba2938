/**
 * The last hundred runs, or enough to show the step.
 * @param {Times} times
 * @param {string} ink
 * @param {Step | undefined} step
 * @returns {SVGElement}
 */
function sparkline(times, ink, step) {
  const runs = times.filter(time => time !== null).slice(-Math.max(100, step ? Math.ceil(1.3 * (times.length - step.at)) : 0));
  const group = Math.ceil(runs.length / 150);
  const shown = Array.from({length: Math.ceil(runs.length / group)}, (_, index) => ranked(runs.slice(index * group, (index + 1) * group)))
    .map(times => times[(times.length - 1) >> 1]);
  const sorted = ranked(shown);
  const last = shown[shown.length - 1];
  // A few outliers must not flatten it, nor may a steady one look wild.
  const spare = Math.floor(sorted.length * 0.03);
  const middle = sorted[sorted.length >> 1];
  const low = Math.min(sorted[spare], last, middle * 0.85);
  const high = Math.max(sorted[sorted.length - 1 - spare], last, middle * 1.15) || 1;
  const points = (shown.length > 1 ? shown : [last, last]).map(
    (time, run, all) => `${(100 * run / (all.length - 1)).toFixed(1)},${Math.max(0, Math.min(24, 22 - 20 * (time - low) / (high - low))).toFixed(1)}`);
  return svg("svg", {class: `spark ${ink}`, viewBox: "0 0 100 24", preserveAspectRatio: "none", "aria-hidden": "true"}, svg("polyline", {points: points.join(" ")}));
}

/** A benchmark's runs, over the band in which noise leaves 95% of them, with its steps. */
class HistoryChart extends ZoomingCanvas {
  /** @param {Benchmark} benchmark */
  constructor(benchmark) {
    const {steps, times, level} = benchmark;
    super(times.length, (leadingStep(benchmark) || {at: times.length - 1}).at,
          {class: "chart", "aria-label": "Time by commit. Plus and minus zoom, the arrow keys move, 0 shows all and F the step."});
    this.benchmark = benchmark;
    this.commits = record.tracks[benchmark.track].commits;
    this.readout = html("p", {id: "readout"});
    const edges = [times.findIndex(time => time !== null), ...steps.map(step => step.at), times.length - [...times].reverse().findIndex(time => time !== null)];
    this.stretches = [steps.length > 0 ? steps[0].before : level, ...steps.map(step => step.after)]
      .map((middle, index) => ({from: edges[index], to: edges[index + 1], middle}));
    this.spread = Math.exp(2 * benchmark.noise);
  }

  /** @param {number} place */
  read(place) {
    const commit = this.commits[place];
    const time = this.benchmark.times[place];
    if (commit) {
      this.readout.replaceChildren(html("strong", {}, time === null ? "No run" : asTime(time)), " at ", commitLink(commit),
                                   html("span", {class: "faint"}, ` ${commit.date.slice(0, 10)} ${commit.title}`));
    }
  }

  /** @returns {[number, number]} The times at the bottom and the top. Far outliers lie beyond. */
  range() {
    const end = this.from + this.span;
    const seen = ranked(this.benchmark.times.slice(Math.floor(this.from), Math.ceil(end)));
    const levels = this.stretches.filter(({from, to}) => from < end && to > this.from).map(({middle}) => middle);
    const least = Math.min(...levels.length > 0 ? levels : [this.benchmark.level]) / this.spread;
    const most = Math.max(...levels.length > 0 ? levels : [this.benchmark.level]) * this.spread;
    const room = Math.max(most - least, most * 0.05);
    const near = seen.filter(time => time > least - room && time < most + room);
    return [Math.max(0, Math.min(least, ...near.slice(0, 1)) - room * 0.15), Math.max(most, ...near.slice(-1)) + room * 0.25];
  }

  /**
   * @param {CanvasRenderingContext2D} pen
   * @param {(place: number) => number} xOf
   * @param {number} width
   * @param {number} height
   */
  paint(pen, xOf, width, height) {
    const [low, high] = this.range();
    const floor = height - 20;
    /** @param {number} time */
    const yOf = time => floor * (high - time) / (high - low);
    pen.fillStyle = colour("chosen");
    for (const {from, to, middle} of this.stretches) {
      pen.fillRect(xOf(from - 0.5), yOf(middle * this.spread), xOf(to) - xOf(from), yOf(middle / this.spread) - yOf(middle * this.spread));
    }
    const tick = roundStep((high - low) / 6);
    /** @type {number[]} */
    const ticks = [];
    for (let time = Math.ceil(low / tick) * tick; time < high; time += tick) {
      ticks.push(time);
    }
    pen.fillStyle = colour("line");
    [...ticks, low].forEach(time => pen.fillRect(0, yOf(time), width, 1));
    this.paintRuns(pen, xOf, time => Math.max(2, Math.min(floor - 2, yOf(time))), [low, high]);
    pen.fillStyle = colour("ink");
    this.stretches.forEach(({from, to, middle}) => pen.fillRect(xOf(from - 0.5), yOf(middle), xOf(to) - xOf(from), 1));
    this.paintSteps(pen, xOf, width, floor);
    pen.clearRect(0, floor + 1, width, height);
    pen.textAlign = "left";
    pen.strokeStyle = colour("card");
    pen.fillStyle = colour("faint");
    pen.lineWidth = 3;
    for (const time of ticks.filter(one => yOf(one) > 30)) {
      pen.strokeText(asTime(time), 2, yOf(time) - 3);
      pen.fillText(asTime(time), 2, yOf(time) - 3);
    }
    const apart = roundStep(Math.max(1, this.span / width * 100));
    for (let place = Math.ceil(this.from / apart) * apart; place < Math.min(this.from + this.span, this.length); place += apart) {
      pen.fillRect(xOf(place), floor, 1, 6);
      pen.fillText(shortId(this.commits[place]).slice(0, 12), xOf(place) + 3, height - 4);
    }
  }

  /**
   * @param {CanvasRenderingContext2D} pen
   * @param {(place: number) => number} xOf
   * @param {(time: number) => number} yOf
   * @param {[number, number]} range
   */
  paintRuns(pen, xOf, yOf, [low, high]) {
    const radius = Math.max(1.1, Math.min(3, (xOf(1) - xOf(0)) / 2.5));
    const [inside, outside] = [colour("first"), colour("second")];
    this.benchmark.times.forEach((time, place) => {
      if (time !== null && place >= this.from - 1 && place <= this.from + this.span) {
        pen.fillStyle = time < low || time > high ? outside : inside;
        pen.beginPath();
        pen.arc(xOf(place), yOf(time), radius, 0, 2 * Math.PI);
        pen.fill();
      }
    });
  }

  /**
   * @param {CanvasRenderingContext2D} pen
   * @param {(place: number) => number} xOf
   * @param {number} width
   * @param {number} floor
   */
  paintSteps(pen, xOf, width, floor) {
    let free = 0;
    for (const step of this.benchmark.steps) {
      const x = xOf(step.at - 0.5);
      pen.fillStyle = colour(states[step.state][1]);
      pen.fillRect(x - 0.75, 0, 1.5, floor);
      if (x >= free && x <= width) {
        pen.textAlign = x > width - 60 ? "right" : "left";
        pen.fillText(asChange(step.before, step.after), x + (x > width - 60 ? -4 : 4), 18);
        free = x + 60;
      }
    }
  }
}
