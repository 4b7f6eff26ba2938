/**
 * @typedef {{quantity: string, unit: string}} Axis
 * @typedef {{name: string, points: [number, ?number][]}} Curve A y of null leaves a gap.
 * @typedef {{title: string, x: Axis, y: Axis, curves: Curve[]}} Plot
 * @typedef {{tap: string, message: string, matrix: number[][], plots: Plot[]}} Picture
 *
 * @typedef {object} Scale
 * @property {(value: number) => number} placeOf
 * @property {[number, string][]} ticks Each is a value and its label.
 */

/**
 * @param {number} value
 * @param {number} step
 * @returns {string} With as many decimals as tell neighbouring steps apart.
 */
function tickLabel(value, step) {
  return String(Number(value.toFixed(Math.min(12, Math.max(0, 1 - Math.floor(Math.log10(step)))))));
}

/**
 * @param {number} low
 * @param {number} high
 * @param {number} from The place of `low`.
 * @param {number} to The place of `high`.
 * @param {number} apart The least room between two ticks.
 * @returns {Scale}
 */
function linearScale(low, high, from, to, apart) {
  const step = roundStep((high - low) * apart / Math.abs(to - from));
  const first = Math.ceil(low / step);
  const values = Array.from({length: Math.floor(high / step) - first + 1}, (_, index) => (first + index) * step);
  return {placeOf: value => from + (value - low) / (high - low) * (to - from), ticks: values.map(value => [value, tickLabel(value, step)])};
}

/**
 * @param {number} low
 * @param {number} high
 * @param {number} from
 * @param {number} to
 * @returns {Scale}
 */
function frequencyScale(low, high, from, to) {
  const values = [10, 100, 1000, 10000, 100000].flatMap(decade => [decade, 2 * decade, 5 * decade]).filter(value => value >= low && value <= high);
  return {placeOf: value => from + Math.log(value / low) / Math.log(high / low) * (to - from),
          ticks: values.map(value => [value, value < 1000 ? String(value) : `${value / 1000}k`])};
}

/**
 * @param {number[]} values
 * @param {string} unit
 * @returns {[number, number]} What an upright axis spans. Decibels end 120 below the top, and a gain shows its 0.
 */
function uprightRange(values, unit) {
  const top = values.reduce((most, value) => Math.max(most, value), -Infinity);
  const bottom = values.reduce((least, value) => Math.min(least, value), Infinity);
  const low = unit === "dB" ? Math.max(bottom, top - 120) : bottom;
  const room = (top - low) * 0.06 || 1;
  return values.length > 0 ? [low - room, top + room] : [-1, 1];
}

/**
 * @param {Axis} axis
 * @returns {string}
 */
function axisTitle(axis) {
  return axis.unit ? `${axis.quantity} (${axis.unit})` : axis.quantity;
}

/**
 * @param {Plot} plot
 * @returns {HTMLElement}
 */
function drawPlot(plot) {
  const [width, height, left, right, top, bottom] = [480, 260, 58, 464, 8, 218];
  const points = plot.curves.flatMap(curve => curve.points);
  const xs = points.map(([x]) => x).sort((a, b) => a - b);
  const ys = points.flatMap(([, y]) => y === null ? [] : [y]);
  const [first, last] = xs[0] < xs[xs.length - 1] ? [xs[0], xs[xs.length - 1]] : [0, 1];
  const across = plot.x.unit === "Hz" ? frequencyScale(first, last, left, right) : linearScale(first, last, left, right, 62);
  const [low, high] = uprightRange(plot.y.quantity === "gain" ? [0, ...ys] : ys, plot.y.unit);
  const up = linearScale(low, high, bottom, top, 26);
  const inks = plot.curves.length > 1 ? ["first", "second", "good"] : ["bad"];
  const lines = plot.curves.map((curve, index) => svg("path", {class: `curve ${inks[index]}`, d: curve.points.map(([x, y], at) => {
    if (y === null) {
      return "";
    }
    const place = `${across.placeOf(x).toFixed(1)},${up.placeOf(Math.max(low, y)).toFixed(1)}`;
    // A line of no length shows a lone point as a dot.
    return at === 0 || curve.points[at - 1][1] === null ? `M${place}l0,0` : `L${place}`;
  }).join("")}));
  const picture = svg(
    "svg", {viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": `${plot.title}: ${axisTitle(plot.y)} against ${axisTitle(plot.x)}`},
    ...across.ticks.flatMap(([value, label]) => [svg("path", {class: "grid", d: `M${across.placeOf(value)},${top}V${bottom}`}),
                                                 svg("text", {class: "faint", x: across.placeOf(value), y: bottom + 15}, label)]),
    ...up.ticks.flatMap(([value, label]) => [svg("path", {class: value === 0 ? "" : "grid", d: `M${left},${up.placeOf(value)}H${right}`}),
                                             svg("text", {class: "faint end", x: left - 5, y: up.placeOf(value) + 4}, label)]),
    svg("text", {x: (left + right) / 2, y: height - 6}, axisTitle(plot.x)),
    svg("text", {transform: `translate(12,${(top + bottom) / 2}) rotate(-90)`}, axisTitle(plot.y)), ...lines);
  const legend = plot.curves.length > 1 ? plot.curves.map((curve, index) => html("span", {class: `key ${inks[index]}`}, curve.name)) : [];
  return html("figure", {}, html("figcaption", {}, html("strong", {}, plot.title), ...legend), picture);
}

/**
 * @param {number[][]} matrix
 * @returns {HTMLElement}
 */
function drawMatrix(matrix) {
  const heads = ["", ...matrix.map((row, source) => `from golden ${source}`)].map(head => html("th", {scope: "col"}, head));
  const rows = matrix.map((gains, channel) => html("tr", {}, html("th", {scope: "row"}, `into actual ${channel}`), ...gains.map(
    (gain, source) => html("td", {class: gain === Number(source === channel) ? "" : "differs"},
                           gain === 0 ? "nothing" : `${gain} (${inDecibels(Math.abs(gain))})`))));
  return html("table", {class: "matrix"}, html("tr", {}, ...heads), ...rows);
}

/**
 * @param {Picture} picture
 * @returns {HTMLElement}
 */
function sectionOfPicture(picture) {
  const words = picture.tap ? `${picture.tap}: ${picture.message}` : picture.message[0].toUpperCase() + picture.message.slice(1);
  return html("section", {}, html("h3", {}, words), picture.matrix.length > 0 ? drawMatrix(picture.matrix) : "",
              html("div", {class: "plots"}, ...picture.plots.map(drawPlot)));
}
