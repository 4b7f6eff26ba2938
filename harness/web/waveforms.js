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
class Waveforms extends ZoomingCanvas {
  /**
   * @param {Excerpt} excerpt
   * @param {() => void} onMove
   */
  constructor(excerpt, onMove) {
    super(excerpt.frames, excerpt.mark,
          {class: "waves", "aria-label": "Waveforms. Plus and minus zoom, the arrow keys move, 0 shows all and F the failure."});
    this.excerpt = excerpt;
    this.onMove = onMove;
    this.channel = 0;
    this.readout = html("p", {class: "faint", id: "readout"});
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

  /**
   * @param {CanvasRenderingContext2D} pen
   * @param {(frame: number) => number} xOf
   * @param {number} width
   * @param {number} height
   */
  paint(pen, xOf, width, height) {
    const {tracks, mark} = this.excerpt;
    const lane = (height - 18) / tracks.length;
    const first = Math.floor(this.from);
    const seen = tracks.map(track => track.channels[this.channel].subarray(first, Math.ceil(this.from + this.span)));
    const peaks = seen.map(peakOf);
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
  }

  /**
   * @param {CanvasRenderingContext2D} pen
   * @param {(frame: number) => number} xOf
   * @param {number} height
   */
  drawAxis(pen, xOf, height) {
    const {start, rate} = this.excerpt;
    const first = start + this.from;
    for (const [seconds, label] of linearScale(first / rate, (first + this.span) / rate, 0, this.canvas.clientWidth, 90).ticks) {
      pen.fillStyle = colour("line");
      pen.fillRect(xOf(seconds * rate - start), 0, 1, height - 4);
      pen.fillStyle = colour("faint");
      pen.fillText(`${label} s`, xOf(seconds * rate - start) + 4, height - 4);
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
