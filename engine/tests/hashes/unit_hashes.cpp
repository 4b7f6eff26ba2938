// Prints a hash of what each built-in unit renders. It needs only the engine, so that any build can run it.
// Its argument is the folder of audio files. Without one, it lists the code paths.

#include "support/example_settings.hpp"

#include <tapline/dsp/simd.hpp>
#include <tapline/graph/engine.hpp>
#include <tapline/units/builtin.hpp>

#include <fmt/format.h>

#include <algorithm>

namespace tapline {
namespace {

constexpr FrameCount length = 20'000;
/// This size leaves a tail at every vector width.
constexpr FrameCount block_size = 509;

struct Sample {
    std::string type;
    /// Required fields that are left out get example values.
    Settings settings;
    /// Tells apart the samples of one type.
    std::string variant;
};

/// The samples whose settings are chosen to reach particular code. A unit needs none here.
std::vector<Sample> chosen_samples(const std::string& audio) {
    const Settings speech{{"path", audio + "/speech.flac"}};
    const Settings chirp{{"path", audio + "/chirp.wav"}};
    std::vector<Sample> all{
        {"file", speech, "flac"},
        {"file", chirp, "wav"},
        {"player", {{"segments", std::vector{chirp, chirp}}}},
        {"queue", {{"buffers", std::vector<Settings>{{{"path", audio + "/chirp.wav"}, {"volume", 0.3}}}}}},
        {"sine", {{"frequency", 997}, {"phase", 0.1}}},
        {"saw", {{"frequency", 997}}},
        {"square", {{"frequency", 997}}},
        {"sweep", {{"from", 20}, {"to", 20000}, {"length", length.count()}}},
        {"impulse", {{"at", 15'000}}},
        {"noise", {}, "white"},
        {"noise", {{"color", "pink"}}, "pink"},
        {"constant", {{"value", "-3dB"}}},
        {"metronome", {}},
        {"midi_file", {{"path", audio + "/arpeggio.mid"}}},
        {"notes", {{"notes", std::vector<Settings>{{{"note", 61}, {"length", "0.25beats"}}}}}},
        {"transpose", {{"semitones", 3}}},
        {"synth", {}},
        {"gain", {{"gain", "-7dB"}}},
        {"biquad", {{"frequency", 20}, {"q", 100}}, "sharp"},
        {"biquad", {{"frequency", 9000}}, "fading"},
        {"fir", {{"coefficients", std::vector(37, 0.027)}}},
        {"convolver", {{"path", audio + "/room.wav"}}, "short"},
        {"convolver", speech, "long"},
        {"convolver", {{"path", speech.text("path")}, {"method", "fast"}}, "fast"},
        {"delay", {{"time", "1.1ms"}}},
        {"limiter", {{"ceiling", "-9dB"}}},
        {"normalize", {{"peak", "-2dB"}}},
        {"quantize", {{"bits", 8}, {"dither", "triangular"}}},
        {"mixer", {{"inputs", std::vector<Settings>{{{"pan", 0.3}, {"volume", "-1dB"}}}}}},
        {"pan", {{"pan", -0.4}}},
        {"split", {}},
        {"merge", {}},
        {"channel_map", {{"map", std::vector{1.0, -1.0, 0.0}}}},
        {"codec", {{"codec", "ulaw"}}, "ulaw"},
        {"codec", {{"codec", "alaw"}}, "alaw"},
        {"recording_queue", {}}};
    for (const char* mode :
         {"lowpass", "highpass", "bandpass", "notch", "allpass", "peaking", "lowshelf", "highshelf"}) {
        all.push_back({"biquad", {{"mode", mode}, {"frequency", 1234}}, mode});
    }
    for (const char* quality : {"low", "medium", "high", "max"}) {
        for (const int rate : {16000, 44100, 48001, 96000}) {
            all.push_back({"converter",
                           {{"sample_rate", rate}, {"quality", quality}},
                           fmt::format("{}-{}", quality, rate)});
        }
    }
    return all;
}

/// A 64-bit FNV-1a hash.
class Fingerprint {
public:
    template <typename Value>
    void add(std::span<Value> values) {
        for (const std::byte byte : std::as_bytes(values)) {
            value = (value ^ std::to_integer<std::uint64_t>(byte)) * 0x100'0000'01B3U;
        }
    }

    std::uint64_t value = 0xCBF2'9CE4'8422'2325U;
};

/// Feeds the unit noise or notes, and ramps each parameter half way through.
std::uint64_t hash_of(const Sample& sample, const std::string& audio) {
    Engine engine;
    const Settings settings = test::example_settings(
        builtin_units().describe(sample.type),
        {.audio = audio + "/chirp.wav", .midi = audio + "/arpeggio.mid"}, sample.settings);
    Node& node = engine.attach("unit", make_unit(sample.type, settings));
    if (!node.input_buses().empty()) {
        const FrameCount stop = sample.variant == "fading" ? 100 : length;
        engine.connect(engine.attach("noise", make_unit("noise", {{"channels", 2},
                                                                  {"stop", stop.count()},
                                                                  {"sample_rate", 48000}})),
                       node);
    }
    if (node.unit().description().midi_cables > 0) {
        engine.connect(
            Bus::midi(engine.attach("tune", make_unit("midi_file", {{"path", audio + "/arpeggio.mid"}}))),
            Bus::midi(node));
    }
    for (const Field& field : node.unit().parameters()) {
        if (can_ramp(field)) {
            const double now = node.unit().value(node.unit().parameter_id(field.name));
            node.schedule(field.name, {.at = SampleTime{length.count() / 2},
                                       .value = test::number_for(field, 0.7 * now),
                                       .ramp = 777});
        }
    }
    Fingerprint hash;
    const Fingerprint nothing;
    node.unit().observe_midi_output([&](const MidiEvent& event) {
        hash.add(std::span{&event.at, 1});
        hash.add(event.bytes);
    });
    if (!node.output_buses().empty()) {
        engine.connect(node, engine.output());
        node.install_tap(0, {}, [&](ConstAudioView heard, const Timestamp&) {
            for (std::size_t channel = 0; channel < heard.channels(); ++channel) {
                hash.add(heard.channel(channel));
            }
        });
    }
    engine.enable_manual_rendering(engine.natural_format(), block_size);
    engine.start();
    if (engine.render_offline([&] {
            return std::min(block_size, SampleTime{length} - engine.sample_time());
        }) != RenderStatus::success) {
        throw Error(engine.last_render_error().value());
    }
    engine.stop();
    if (hash.value == nothing.value) {
        throw std::runtime_error(sample.type + " gave nothing to hash");
    }
    return hash.value;
}

void print_hashes(const std::string& audio) {
    std::vector<Sample> all = chosen_samples(audio);
    for (const std::string& type : builtin_units().types()) {
        if (std::ranges::count(all, type, &Sample::type) == 0) {
            all.push_back({.type = type});
        }
    }
    for (const Sample& sample : all) {
        fmt::print("{:016x} {}{}{}\n", hash_of(sample, audio), sample.type, sample.variant.empty() ? "" : " ",
                   sample.variant);
    }
}

} // namespace
} // namespace tapline

int main(int argc, char** argv) {
    try {
        if (argc == 2) {
            tapline::print_hashes(argv[1]);
            return 0;
        }
        for (const std::string& path : tapline::simd_paths()) {
            fmt::print("{}\n", path);
        }
        return 0;
    } catch (const std::exception& error) {
        std::ignore = std::fputs(error.what(), stderr);
        return 1;
    }
}
