/**
 * @typedef {object} Track
 * @property {string} name
 * @property {string} ink
 * @property {Float32Array[]} channels
 *
 * @typedef {object} Excerpt
 * @property {Track[]} tracks
 * @property {number} rate
 * @property {number} start Its first frame in the tap.
 * @property {number} frames
 * @property {number} mark Where the failure is, in the excerpt.
 */

/**
 * @param {number} level
 * @returns {string}
 */
function inDecibels(level) {
  return level > 0 ? `${(20 * Math.log10(level)).toFixed(1)} dB` : "silence";
}

/**
 * @param {Float32Array} samples
 * @returns {number}
 */
function peakOf(samples) {
  return samples.reduce((peak, sample) => Number.isFinite(sample) ? Math.max(peak, Math.abs(sample)) : peak, 0);
}

/** One lane for each track, over a shared stretch of frames that zooms down to single samples. */
class Waveforms {
  /**
   * @param {Excerpt} excerpt
   * @param {() => void} onMove
   */
  constructor(excerpt, onMove) {
    this.excerpt = excerpt;
    this.onMove = onMove;
    this.channel = 0;
    this.from = 0;
    this.span = excerpt.frames;
    this.canvas = html("canvas", {
      class: "waves", tabindex: 0, role: "img",
      "aria-label": "Waveforms. Plus and minus zoom, the arrow keys move, 0 shows all and F the failure."});
    this.readout = html("p", {class: "faint", id: "readout"});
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
        0: () => this.show(0, Infinity), f: () => this.showFailure()};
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
    this.span = Math.min(Math.max(span, 8), this.excerpt.frames);
    this.from = Math.min(Math.max(from, 0), this.excerpt.frames - this.span);
    this.draw();
    this.onMove();
  }

  showFailure() {
    this.show(this.excerpt.mark - 16, 64);
  }

  /**
   * @param {number} factor
   * @param {number} [around] A share of the width; the failure, if that is in view.
   */
  zoom(factor, around) {
    const mark = (this.excerpt.mark + 0.5 - this.from) / this.span;
    const span = Math.max(this.span * factor, 8);
    if (around === undefined) {
      this.show(this.from + (mark >= 0 && mark <= 1 ? mark : 0.5) * this.span - span / 2, span);
    } else {
      this.show(this.from + around * (this.span - span), span);
    }
  }

  /** @param {number} frame */
  read(frame) {
    const {start, rate, tracks} = this.excerpt;
    const values = tracks.map(track => {
      const sample = track.channels[this.channel][frame];
      return `${track.name} ${sample === undefined ? "has ended" : Number(sample.toPrecision(8))}`;
    });
    this.readout.textContent = `Frames ${start + Math.floor(this.from)} to ${start + Math.ceil(this.from + this.span) - 1}. ` +
      `At frame ${start + frame} (${((start + frame) / rate).toFixed(6)} s): ${values.join(", ")}.`;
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
    const {tracks, mark} = this.excerpt;
    const lane = (height - 18) / tracks.length;
    const first = Math.floor(this.from);
    const seen = tracks.map(track => track.channels[this.channel].subarray(first, Math.ceil(this.from + this.span)));
    const peaks = seen.map(peakOf);
    /** @param {number} frame */
    const xOf = frame => (frame + 0.5 - this.from) / this.span * width;
    this.drawAxis(pen, xOf, height);
    tracks.forEach((track, index) => {
      // The two signals share a scale, and their difference has its own.
      const scale = (index < 2 ? Math.max(...peaks.slice(0, 2)) : peaks[index]) || 1;
      const middle = (index + 0.5) * lane + 8;
      pen.fillStyle = colour("line");
      pen.fillRect(0, middle, width, 1);
      pen.fillStyle = pen.strokeStyle = colour(track.ink);
      pen.fillText(`${track.name}: ${peaks[index] > 0 ? "peak " : ""}${inDecibels(peaks[index])}`, 4, index * lane + 12);
      drawSamples(pen, seen[index], i => xOf(first + i), sample => middle - sample / scale * (lane / 2 - 11), width);
    });
    pen.strokeStyle = colour("bad");
    pen.setLineDash([4, 4]);
    pen.strokeRect(xOf(mark), -1, 0, height - 16);
    this.read(mark >= this.from && mark < this.from + this.span ? mark : Math.floor(this.from + this.span / 2));
  }

  /**
   * @param {CanvasRenderingContext2D} pen
   * @param {(frame: number) => number} xOf
   * @param {number} height
   */
  drawAxis(pen, xOf, height) {
    const {start} = this.excerpt;
    const least = Math.max(1, this.span / this.canvas.clientWidth * 90);
    const power = 10 ** Math.floor(Math.log10(least));
    const step = power * ([1, 2, 5].find(factor => factor * power >= least) || 10);
    for (let frame = Math.ceil((start + this.from) / step) * step; frame < start + this.from + this.span; frame += step) {
      pen.fillStyle = colour("line");
      pen.fillRect(xOf(frame - start), 0, 1, height - 4);
      pen.fillStyle = colour("faint");
      pen.fillText(String(frame), xOf(frame - start) + 4, height - 4);
    }
  }
}

/**
 * As a band from the least to the most in each column, or as a line with a dot on each sample.
 * @param {CanvasRenderingContext2D} pen
 * @param {Float32Array} samples
 * @param {(index: number) => number} xOf
 * @param {(sample: number) => number} yOf
 * @param {number} width
 */
function drawSamples(pen, samples, xOf, yOf, width) {
  const apart = xOf(1) - xOf(0);
  if (apart >= 0.25) {
    pen.beginPath();
    samples.forEach((sample, index) => {
      pen.lineTo(xOf(index), yOf(sample));
      if (apart >= 6) {
        pen.fillRect(xOf(index) - 2, yOf(sample) - 2, 4, 4);
      }
    });
    pen.stroke();
    return;
  }
  for (let x = 0; x < width; ++x) {
    const column = samples.subarray(Math.floor(x / apart), Math.floor((x + 1) / apart) + 1);
    const top = yOf(column.reduce((most, sample) => sample > most ? sample : most, -Infinity));
    const bottom = yOf(column.reduce((least, sample) => sample < least ? sample : least, Infinity));
    pen.fillRect(x, top, 1, Math.max(1, bottom - top));
  }
}
