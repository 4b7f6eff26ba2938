/**
 * @typedef {object} StoredAudio
 * @property {string} tap
 * @property {number} rate
 * @property {number} start
 * @property {number} whole How many frames the tap has.
 * @property {number} frame
 * @property {{name: string, channels: string[]}[]} tracks The reference, if there is one, and the actual audio, as floats in Base64.
 */

/**
 * @param {StoredAudio} stored
 * @returns {Excerpt}
 */
function excerptOf(stored) {
  /** @type {Track[]} */
  const tracks = stored.tracks.map((track, index) => ({
    name: track.name,
    ink: index + 1 < stored.tracks.length ? "first" : "second",
    channels: track.channels.map(text => {
      const letters = atob(text);
      return new Float32Array(new Uint8Array(letters.length).map((zero, at) => letters.charCodeAt(at)).buffer);
    })}));
  const frames = Math.max(...tracks.map(track => track.channels[0].length));
  if (tracks.length === 2) {
    const [reference, actual] = tracks.map(track => track.channels);
    const channels = actual.map((samples, channel) =>
      new Float32Array(frames).map((zero, at) => (at < samples.length ? samples[at] : 0) - (reference[channel][at] || 0)));
    tracks.push({name: "difference", ink: "bad", channels});
  }
  return {tracks, frames, rate: stored.rate, start: stored.start, mark: Math.min(stored.frame - stored.start, frames - 1)};
}

/**
 * One tap's waveforms, spectrograms and playback.
 * @param {StoredAudio} stored
 * @returns {{element: HTMLElement, player: Player}}
 */
function listeningTo(stored) {
  const excerpt = excerptOf(stored);
  const canvases = excerpt.tracks.map(() => html("canvas", {role: "img", "aria-label": "Spectrogram"}));
  const captions = canvases.map(() => html("figcaption"));
  const times = canvases.map(() => html("div", {class: "across"}));
  const frequencies = () => html("div", {class: "up"}, ...[2, 1, 0].map(part => html("span", {}, `${Number((part * excerpt.rate / 4000).toFixed(1))} kHz`)));
  let waiting = 0;
  const drawSpectra = () => {
    const samples = excerpt.tracks.map(track => track.channels[waves.channel]);
    const peaks = samples.map(peakOf);
    samples.forEach((own, index) => {
      const top = (index < 2 ? Math.max(...peaks.slice(0, 2)) : peaks[index]) || 1;
      drawSpectrogram(canvases[index], own, waves, top);
      captions[index].textContent = `${excerpt.tracks[index].name}: the 100 dB below ${inDecibels(top)}`;
      times[index].replaceChildren(...[0, waves.span].map(
        frames => html("span", {}, `${tickLabel((excerpt.start + waves.from + frames) / excerpt.rate, waves.span / excerpt.rate / 10)} s`)));
    });
  };
  const waves = new Waveforms(excerpt, () => {
    clearTimeout(waiting);
    waiting = setTimeout(drawSpectra, 120);
  });
  const player = new Player(excerpt);
  player.view = () => waves;
  const channels = menu("Channel", excerpt.tracks[0].channels.map((samples, index) => String(index)), index => {
    waves.channel = index;
    waves.show(waves.from, waves.span);
  });
  // It opens on the channel that is most wrong.
  const errors = excerpt.tracks[excerpt.tracks.length - 1].channels.map(peakOf);
  waves.channel = /** @type {HTMLSelectElement} */ (channels.lastChild).selectedIndex = errors.indexOf(Math.max(...errors));
  drawSpectra();
  const element = html("div", {},
    html("div", {class: "bar"}, button("Zoom in", () => waves.zoom(0.25)), button("Zoom out", () => waves.zoom(4)),
         button("Show all", () => waves.show(0, Infinity)), button("Show the failure", () => waves.showMark()), channels),
    waves.canvas, waves.readout, player.controls,
    html("div", {class: "spectra"}, ...canvases.map((canvas, index) => html("figure", {}, html("div", {class: "gram"}, frequencies(), canvas, times[index]), captions[index]))),
    html("p", {class: "faint"}, excerpt.frames < stored.whole ? `This is ${excerpt.frames} of its ${stored.whole} frames. ` : "",
         "Keys: P plays, and 1, 2 and 3 switch. On the waveforms, + and - or the wheel zoom, and the arrows or a drag move."));
  return {element, player};
}
