/**
 * @typedef {object} Graph
 * @property {{name: string, type: string, taps: string[]}[]} boxes
 * @property {{from: number, to: number, dashed: boolean}[]} arrows
 */

/**
 * Each box's column: one past its furthest source, leaving out the arrows that close a loop.
 * @param {Graph} graph
 * @returns {number[]}
 */
function columnsOf(graph) {
  /** @type {number[]} */
  const columns = [];
  /** @type {(box: number) => number} */
  const place = box => {
    if (columns[box] === undefined) {
      columns[box] = -1;
      columns[box] = 1 + Math.max(-1, ...graph.arrows.filter(arrow => arrow.to === box).map(arrow => place(arrow.from)));
    }
    return columns[box];
  };
  graph.boxes.map((box, index) => index).reverse().forEach(place);
  return columns;
}

/**
 * @param {Graph} graph
 * @param {string[]} blamed
 * @param {string[]} failingTaps
 * @returns {Element}
 */
function drawGraph(graph, blamed, failingTaps) {
  if (graph.boxes.length > 400) {
    return html("p", {}, `It has ${graph.boxes.length} nodes; draw it with \`tapline graph\`.`);
  }
  const [width, height, across, down] = [120, 42, 150, 76];
  const columns = columnsOf(graph);
  const corners = columns.map((column, box) => ({
    x: 4 + column * across, y: 4 + columns.slice(0, box).filter(other => other === column).length * down}));
  /** @param {string} text */
  const fitted = text => text.length > 17 ? `${text.slice(0, 16)}…` : text;
  const arrows = graph.arrows.map(({from, to, dashed}) => {
    const [x, y, toX, toY] = [corners[from].x + width, corners[from].y + height / 2, corners[to].x, corners[to].y + height / 2];
    const dip = toX - x > 0 && toX - x < across ? 0 : down * 0.8;
    return svg("path", {d: `M${x} ${y}C${x + 24} ${y + dip} ${toX - 24} ${toY + dip} ${toX} ${toY}m-6 -4l6 4l-6 4`, "stroke-dasharray": dashed ? 4 : 0});
  });
  const boxes = graph.boxes.map(({name, type, taps}, index) => {
    const isBlamed = blamed.includes(name);
    const fails = taps.some(tap => failingTaps.includes(tap));
    return svg("g", {class: isBlamed ? "blamed" : "", transform: `translate(${corners[index].x} ${corners[index].y})`},
      svg("title", {}, name), svg("rect", {width, height, rx: 6}),
      svg("text", {x: width / 2, y: 18}, fitted(name)),
      svg("text", {x: width / 2, y: 34, class: isBlamed ? "bad" : "faint"}, [fitted(type), isBlamed ? "suspect" : ""].filter(Boolean).join(", ")),
      svg("text", {x: width / 2, y: height + 14, class: fails ? "bad" : "faint"}, taps.length > 0 ? `tap ${fitted(taps.join(", "))}${fails ? " fails" : ""}` : ""));
  });
  return svg("svg", {width: Math.max(...corners.map(corner => corner.x)) + across, height: Math.max(...corners.map(corner => corner.y)) + down,
                     role: "img", "aria-label": `The graph. Suspects: ${blamed.join(", ") || "none"}.`}, ...arrows, ...boxes);
}
