#include "core/midi_codes.hpp"
#include "dsp/stable_math.hpp"
#include "units/builtin_unit.hpp"
#include "units/gain_line.hpp"
#include "units/sources/waveforms.hpp"

#include <algorithm>

namespace tapline::units {
namespace {

/// One sounding note. Its envelope rises in a straight line, holds, and falls in a straight line.
struct Voice {
    /// The voice is free from this frame on. It is never while the note is held.
    SampleTime end = SampleTime::immediately();
    /// Counts the notes struck, so that the oldest has the lowest.
    std::uint64_t serial = 0;
    std::uint8_t channel = 0;
    std::uint8_t note = 0;
    bool key_down = false;
    double velocity = 0;
    std::uint64_t phase = 0;
    Ramp envelope;
    /// Where the attack ends.
    SampleTime corner;

    bool is_held() const { return end == SampleTime::never(); }
    double level_at(SampleTime time) const {
        return is_held() && time >= corner ? velocity : envelope.at(time);
    }
};

class Synth final : public Unit {
public:
    static UnitDescription describe() {
        return {
            .type = "synth",
            .help = "A polyphonic synthesiser with one oscillator and a linear envelope for each voice. It "
                    "responds to velocity, the sustain pedal, pitch bend with a range of 2 semitones, All "
                    "Notes Off and All Sound Off. Its MIDI-CI profile `mono` limits a channel to one voice",
            .identity = builtin_identity(component_type::music_device, "syn1", "Polyphonic Synth"),
            .inputs = {},
            .midi_cables = max_midi_cables,
            .fields = {{.name = "waveform",
                        .kind = FieldKind::choice,
                        .help = "The oscillator's waveform",
                        .fallback = "sine",
                        .automatable = true,
                        .importance = 2,
                        .choices = {"sine", "saw", "square"}},
                       {.name = "amplitude",
                        .kind = FieldKind::level,
                        .help = "The amplitude of one note at velocity 127",
                        .fallback = "0.25",
                        .automatable = true,
                        .importance = 3},
                       {.name = "tune",
                        .help = "The tuning offset in cents. At 0, A4 is 440 Hz",
                        .fallback = "0",
                        .range = {.minimum = -2400, .maximum = 2400},
                        .automatable = true,
                        .rampable = false,
                        .importance = 1,
                        .unit = "cents"},
                       {.name = "attack",
                        .kind = FieldKind::time,
                        .help = "How long a note takes to fade in",
                        .fallback = "5ms"},
                       {.name = "release",
                        .kind = FieldKind::time,
                        .help = "How long a note takes to fade out after it is released",
                        .fallback = "50ms"},
                       {.name = "voices",
                        .kind = FieldKind::integer,
                        .help = "How many notes can sound at once. A further note cuts off the oldest note",
                        .fallback = "16",
                        .range = {.minimum = 1, .maximum = 256}},
                       {.name = "sample_rate",
                        .kind = FieldKind::rate,
                        .help = "The sample rate of the output. The default is the engine's sample rate"}},
            .presets = {{"flute", {{"waveform", "sine"}, {"amplitude", "0.25"}, {"tune", "0"}}},
                        {"reed", {{"waveform", "square"}, {"amplitude", "0.125"}, {"tune", "0"}}},
                        {"bass", {{"waveform", "saw"}, {"amplitude", "0.25"}, {"tune", "-1200"}}}},
            // 7D is the id that MIDI keeps for non-commercial use.
            .profiles = {{.id = {0x7D, 0, 0, 1, 0}, .name = "mono"}},
            .has_fixed_latency = true};
    }

    explicit Synth(const Settings& settings)
        : Unit(describe(), settings),
          waveform_(parameter_id("waveform")),
          amplitude_(parameter_id("amplitude")),
          tune_(parameter_id("tune")),
          attack_(settings.time("attack")),
          release_(settings.time("release")),
          own_rate_(settings.optional_rate("sample_rate")),
          voices_(static_cast<std::size_t>(settings.integer("voices"))) {}

    std::optional<SampleRate> own_rate() const override { return own_rate_; }
    FrameCount tail() const override { return frames_of(release_); }

private:
    struct Channel {
        double bend = 0;
        bool pedal = false;
        bool mono = false;
    };

    void on_prepare(const RenderSetup& setup) override {
        prepare_waveforms();
        wave_.resize(setup.max_frames.size());
    }

    void on_rewind() noexcept override { channels_ = {}; }

    void on_reset() noexcept override {
        std::ranges::fill(voices_, Voice{});
        for (Channel& channel : channels_) {
            channel = {.mono = channel.mono};
        }
    }

    void on_profile(SampleTime /*at*/, const ProfileSwitch& change) noexcept override {
        for (std::size_t index = 0; index < channels_.size(); ++index) {
            if (change.channel == index || change.channel == ProfileSwitch::all_channels) {
                channels_[index].mono = change.enabled;
            }
        }
    }

    void on_midi(const MidiEvent& event) noexcept override {
        const midi::Message message(event.bytes);
        Channel& channel = channels_[message.channel];
        const auto is_control = [&](std::uint8_t number) {
            return message.kind == midi::control && message.first == number;
        };
        if (message.kind == midi::pitch_bend) {
            channel.bend = ((message.second * 128) + message.first - 8192) / 4096.0;
        } else if (is_control(midi::sustain)) {
            channel.pedal = message.second >= 64;
        } else if (message.is_note_off()) {
            lift_oldest_key(message);
        }
        for (Voice& voice : voices_) {
            if (voice.channel != message.channel || voice.end <= event.at) {
                continue;
            }
            voice.key_down &= !is_control(midi::all_notes_off);
            if (is_control(midi::all_sound_off)) {
                voice = {};
            } else if ((!voice.key_down && !channel.pedal) || (message.is_note_on() && channel.mono)) {
                release(voice, event.at);
            }
        }
        if (message.is_note_on()) {
            strike(message, event.at);
        }
    }

    void lift_oldest_key(const midi::Message& message) noexcept {
        const auto age = [&](const Voice& voice) {
            return voice.key_down && voice.channel == message.channel && voice.note == message.first
                       ? voice.serial
                       : UINT64_MAX;
        };
        if (Voice& oldest = *std::ranges::min_element(voices_, {}, age); age(oldest) != UINT64_MAX) {
            oldest.key_down = false;
        }
    }

    void strike(const midi::Message& message, SampleTime now) noexcept {
        Voice& voice = *std::ranges::min_element(
            voices_, {}, [&](const Voice& other) { return other.end <= now ? 0 : other.serial; });
        const double velocity = message.second / 127.0;
        const FrameCount attack = frames_of(attack_);
        voice = {.end = SampleTime::never(),
                 .serial = ++struck_,
                 .channel = message.channel,
                 .note = message.first,
                 .key_down = true,
                 .velocity = velocity,
                 .envelope = {.step = velocity / static_cast<double>(std::max<FrameCount>(attack, 1).count()),
                              .start = now},
                 .corner = now + attack};
    }

    void release(Voice& voice, SampleTime now) const noexcept {
        if (voice.is_held()) {
            const double level = voice.level_at(now);
            const FrameCount length = tail();
            voice.envelope = {.from = level,
                              .step = -level / static_cast<double>(std::max<FrameCount>(length, 1).count()),
                              .start = now};
            voice.end = now + length;
        }
    }

    bool is_quiet(const RenderContext& context) const noexcept override {
        return std::ranges::all_of(voices_, [&](const Voice& voice) { return voice.end <= context.time(); });
    }

    RenderStatus on_render(const RenderContext& context) noexcept override {
        const AudioView out = context.output();
        silence(out);
        for (Voice& voice : voices_) {
            if (voice.end > context.time()) {
                add_voice(voice, context.time(),
                          out.first(std::min(out.frames(), voice.end - context.time())).channel(0));
            }
        }
        apply_gain(parameter(amplitude_), context.time(), out, out);
        return RenderStatus::success;
    }

    void add_voice(Voice& voice, SampleTime time, std::span<float> out) noexcept {
        const double semitones =
            voice.note - 69 + channels_[voice.channel].bend + (parameter(tune_).at(time) / 100);
        const double hz = 440 * dsp::exp2(semitones / 12);
        if (hz >= rate().as_double() / 2) {
            return;
        }
        const std::uint64_t step = dsp::phase_from_cycles(hz, rate().as_double());
        const std::span<float> wave = std::span{wave_}.first(out.size());
        draw_wave(static_cast<Waveform>(static_cast<int>(parameter(waveform_).at(time))), voice.phase, step,
                  wave);
        voice.phase += step * out.size();

        const std::size_t sloping =
            voice.is_held() ? std::clamp<FrameCount>(voice.corner - time, 0, out.size()).size() : out.size();
        dsp::kernels().add_scaled(wave.first(sloping), gain_line(voice.envelope, time), out);
        dsp::kernels().add_scaled(wave.subspan(sloping), {.from = voice.velocity}, out.subspan(sloping));
    }

    ParameterId waveform_;
    ParameterId amplitude_;
    ParameterId tune_;
    Duration attack_;
    Duration release_;
    std::optional<SampleRate> own_rate_;
    std::vector<Voice> voices_;
    std::array<Channel, midi::channels> channels_;
    std::uint64_t struck_ = 0;
    std::vector<float> wave_;
};

} // namespace

void register_synth(Registry& registry) {
    registry.add<Synth>();
}

} // namespace tapline::units
