/**
 * Strings among the children become text, never markup.
 * @template {Element} Made
 * @param {Made} made
 * @param {Record<string, string | number>} attributes
 * @param {(Node | string)[]} children
 * @returns {Made}
 */
function filled(made, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    made.setAttribute(name, String(value));
  }
  made.append(...children);
  return made;
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string | number>} attributes
 * @param {(Node | string)[]} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
function html(tag, attributes = {}, ...children) {
  return filled(document.createElement(tag), attributes, children);
}

/**
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 * @param {(Node | string)[]} children
 * @returns {SVGElement}
 */
function svg(tag, attributes = {}, ...children) {
  return filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/**
 * @param {string} label
 * @param {() => void} act
 * @returns {HTMLButtonElement}
 */
function button(label, act) {
  const made = html("button", {type: "button"}, label);
  made.addEventListener("click", act);
  return made;
}

/**
 * @param {string} label
 * @param {string[]} choices
 * @param {(index: number) => void} choose
 * @param {number} chosen
 * @returns {HTMLLabelElement}
 */
function menu(label, choices, choose, chosen = 0) {
  const select = html("select", {}, ...choices.map(choice => html("option", {}, choice)));
  select.selectedIndex = chosen;
  select.addEventListener("change", () => choose(select.selectedIndex));
  return html("label", choices.length > 1 ? {} : {hidden: ""}, `${label} `, select);
}

/**
 * @param {string} name
 * @returns {string}
 */
function colour(name) {
  return getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);
}

/** @returns {any} What the page was written with. */
function pageData() {
  return JSON.parse(String(/** @type {HTMLElement} */ (document.getElementById("data")).textContent));
}
