/**
 * @param {number} least
 * @returns {number} The smallest of 1, 2, 5, 10, 20 and so on that is no less.
 */
function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * ([1, 2, 5].find(factor => factor * power >= least) || 10);
}

/** A canvas over a row of frames or commits, which zooms and moves by pointer and by keyboard. */
class ZoomingCanvas {
  /**
   * @param {number} length
   * @param {number} mark The place of interest.
   * @param {Record<string, string>} attributes
   */
  constructor(length, mark, attributes) {
    this.length = length;
    this.mark = mark;
    this.from = 0;
    this.span = length;
    this.onMove = () => {};
    this.canvas = html("canvas", {tabindex: 0, role: "img", ...attributes});
    this.listen();
    new ResizeObserver(() => this.draw()).observe(this.canvas);
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => this.draw());
  }

  listen() {
    /** @param {MouseEvent} event */
    const share = event => event.offsetX / this.canvas.clientWidth;
    this.canvas.addEventListener("wheel", event => {
      if (event.ctrlKey || document.activeElement === this.canvas) {
        event.preventDefault();
        this.zoom(event.deltaY < 0 ? 0.7 : 1 / 0.7, share(event));
      }
    }, {passive: false});
    this.canvas.addEventListener("pointermove", event => {
      if (event.buttons === 1) {
        this.show(this.from - event.movementX / this.canvas.clientWidth * this.span, this.span);
      }
      this.read(Math.floor(this.from + share(event) * this.span));
    });
    this.canvas.addEventListener("keydown", event => {
      /** @type {Record<string, () => void>} */
      const keys = {
        "+": () => this.zoom(0.5), "=": () => this.zoom(0.5), "-": () => this.zoom(2),
        ArrowLeft: () => this.show(this.from - this.span / 8, this.span),
        ArrowRight: () => this.show(this.from + this.span / 8, this.span),
        0: () => this.show(0, Infinity), f: () => this.showMark()};
      if (event.key in keys && !event.ctrlKey && !event.metaKey) {
        event.preventDefault();
        keys[event.key]();
      }
    });
  }

  /**
   * @param {number} from
   * @param {number} span
   */
  show(from, span) {
    this.span = Math.min(Math.max(span, 8), this.length);
    this.from = Math.min(Math.max(from, 0), this.length - this.span);
    this.draw();
    this.onMove();
  }

  showMark() {
    this.show(this.mark - 16, 64);
  }

  /**
   * @param {number} factor
   * @param {number} [around] A share of the width; the mark, if that is in view.
   */
  zoom(factor, around) {
    const mark = (this.mark + 0.5 - this.from) / this.span;
    const span = Math.max(this.span * factor, 8);
    if (around === undefined) {
      this.show(this.from + (mark >= 0 && mark <= 1 ? mark : 0.5) * this.span - span / 2, span);
    } else {
      this.show(this.from + around * (this.span - span), span);
    }
  }

  draw() {
    const {clientWidth: width, clientHeight: height} = this.canvas;
    const pen = this.canvas.getContext("2d");
    if (!pen || width === 0) {
      return;
    }
    this.canvas.width = width * devicePixelRatio;
    this.canvas.height = height * devicePixelRatio;
    pen.scale(devicePixelRatio, devicePixelRatio);
    pen.font = "12px system-ui, sans-serif";
    this.paint(pen, place => (place + 0.5 - this.from) / this.span * width, width, height);
    this.read(this.mark >= this.from && this.mark < this.from + this.span ? this.mark : Math.floor(this.from + this.span / 2));
  }

  /**
   * @param {CanvasRenderingContext2D} _pen
   * @param {(place: number) => number} _xOf
   * @param {number} _width
   * @param {number} _height
   */
  paint(_pen, _xOf, _width, _height) {}

  /**
   * Puts what is at a place into words.
   * @param {number} _place
   */
  read(_place) {}
}
