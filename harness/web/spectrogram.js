/**
 * The levels of the lower half of the bins, under a Hann window, where a full-scale sine gives 1.
 * @param {Float32Array} samples
 * @param {number} start
 * @param {number} size A power of two.
 * @returns {Float32Array}
 */
function spectrumAt(samples, start, size) {
  const real = new Float32Array(size);
  const imaginary = new Float32Array(size);
  for (let index = 0, reversed = 0; index < size; ++index) {
    real[reversed] = (samples[start + index] || 0) * Math.sin(Math.PI * index / size) ** 2;
    let bit = size >> 1;
    for (; reversed & bit; bit >>= 1) {
      reversed ^= bit;
    }
    reversed |= bit;
  }
  for (let half = 1; half < size; half *= 2) {
    for (let step = 0; step < half; ++step) {
      const cosine = Math.cos(Math.PI * step / half);
      const sine = -Math.sin(Math.PI * step / half);
      for (let low = step; low < size; low += 2 * half) {
        const high = low + half;
        const turnedReal = real[high] * cosine - imaginary[high] * sine;
        const turnedImaginary = real[high] * sine + imaginary[high] * cosine;
        real[high] = real[low] - turnedReal;
        imaginary[high] = imaginary[low] - turnedImaginary;
        real[low] += turnedReal;
        imaginary[low] += turnedImaginary;
      }
    }
  }
  return real.subarray(0, size / 2).map((value, bin) => Math.hypot(value, imaginary[bin]) * 4 / size);
}

/**
 * Time across and frequency up, over the 100 dB below `top`.
 * @param {HTMLCanvasElement} canvas
 * @param {Float32Array} samples
 * @param {{from: number, span: number}} view
 * @param {number} top
 */
function drawSpectrogram(canvas, samples, view, top) {
  const size = 512;
  const stops = [[0, 0, 12], [70, 20, 110], [190, 55, 90], [250, 150, 30], [252, 250, 190]];
  const image = new ImageData(canvas.width = 320, canvas.height = size / 2);
  for (let x = 0; x < image.width; ++x) {
    spectrumAt(samples, Math.round(view.from + (x + 0.5) / image.width * view.span - size / 2), size).forEach((level, bin) => {
      const heat = Math.min(Math.max(1 + Math.log10(level / top) / 5 || 0, 0), 0.999) * (stops.length - 1);
      const [below, above] = stops.slice(Math.floor(heat));
      image.data.set([...below.map((part, index) => part + (above[index] - part) * (heat % 1)), 255],
                     4 * ((image.height - 1 - bin) * image.width + x));
    });
  }
  /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d")).putImageData(image, 0, 0);
}
