/** Plays every track at once and lets one be heard, so that switching leaves no gap. */
class Player {
  /** @param {Excerpt} excerpt */
  constructor(excerpt) {
    this.excerpt = excerpt;
    this.heard = Math.min(1, excerpt.tracks.length - 1);
    /** @type {AudioContext | undefined} */
    this.context = undefined;
    /** @type {GainNode[]} */
    this.gains = [];
    this.toggle = button("Play", () => this.context ? this.stop() : this.play());
    this.choices = excerpt.tracks.map((track, index) => button(`${index + 1} ${track.name}`, () => this.choose(index)));
    this.boost = html("input", {type: "checkbox"});
    this.boost.addEventListener("change", () => this.choose(this.heard));
    /** @returns {{from: number, span: number}} */
    this.view = () => ({from: 0, span: excerpt.frames});
    this.controls = html("div", {class: "bar", role: "group", "aria-label": "Playback"}, this.toggle, ...this.choices,
                         html("label", excerpt.tracks.length > 2 ? {} : {hidden: ""}, this.boost, " Amplify the difference"));
    this.choose(this.heard);
  }

  /** @param {number} heard */
  choose(heard) {
    this.heard = heard;
    this.choices.forEach((choice, index) => choice.setAttribute("aria-pressed", String(index === heard)));
    this.gains.forEach((gain, index) => {
      const peak = Math.max(...this.excerpt.tracks[index].channels.map(peakOf), 1e-12);
      // Nothing is ever played above full scale.
      const level = index === 2 && this.boost.checked ? 0.25 / peak : Math.min(1, 1 / peak);
      gain.gain.setTargetAtTime(index === heard ? level : 0, gain.context.currentTime, 0.002);
    });
  }

  /** Loops what is in view, or at least half a second around it. */
  play() {
    const {tracks, rate, frames} = this.excerpt;
    const context = this.context = new AudioContext();
    const {from, span} = this.view();
    const length = Math.min(Math.max(span, rate / 2), frames);
    const first = Math.min(Math.max(from + (span - length) / 2, 0), frames - length);
    const allowedRate = Math.min(Math.max(rate, 8000), 96000);
    const sources = tracks.map(track => {
      const channels = track.channels.slice(0, 32);
      const buffer = context.createBuffer(channels.length, frames, allowedRate);
      channels.forEach((samples, channel) => buffer.copyToChannel(samples.map(sample => Number.isFinite(sample) ? sample : 0), channel));
      return new AudioBufferSourceNode(context, {
        buffer, playbackRate: rate / allowedRate, loop: true, loopStart: first / allowedRate, loopEnd: (first + length) / allowedRate});
    });
    const when = context.currentTime + 0.05;
    this.gains = sources.map(source => {
      const gain = new GainNode(context, {gain: 0});
      source.connect(gain).connect(context.destination);
      source.start(when, first / allowedRate);
      return gain;
    });
    this.choose(this.heard);
    this.toggle.textContent = "Stop";
  }

  stop() {
    if (this.context) {
      this.context.close();
    }
    this.context = undefined;
    this.gains = [];
    this.toggle.textContent = "Play";
  }
}
