// The reader's plugin: a sine synthesiser with one voice.

#include <DistrhoPlugin.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>

namespace {

class Synth final : public DISTRHO::Plugin {
public:
    Synth() : Plugin(parameter_count, 0, 0) {}

private:
    enum ParameterIndex : std::uint8_t { volume, release, parameter_count };

    const char* getLabel() const override { return "Synth"; }
    const char* getMaker() const override { return "Example"; }
    const char* getLicense() const override { return "ISC"; }
    std::uint32_t getVersion() const override { return d_version(1, 0, 0); }
    std::int64_t getUniqueId() const override { return d_cconst('S', 'y', 'n', 't'); }

    void initParameter(std::uint32_t index, DISTRHO::Parameter& parameter) override {
        parameter.hints = kParameterIsAutomatable;
        if (index == volume) {
            parameter.name = parameter.symbol = "Volume";
            parameter.unit = "dB";
            parameter.ranges = {values_[volume], -60, 0};
        } else {
            parameter.name = parameter.symbol = "Release";
            parameter.unit = "ms";
            parameter.ranges = {values_[release], 1, 1000};
        }
    }

    float getParameterValue(std::uint32_t index) const override { return values_.at(index); }
    void setParameterValue(std::uint32_t index, float value) override { values_.at(index) = value; }
    void activate() override { voice_ = {}; }

    void run(const float** /*inputs*/, float** outputs, std::uint32_t frames,
             const DISTRHO::MidiEvent* events, std::uint32_t event_count) override {
        const double gain = std::pow(10.0, values_[volume] / 20.0);
        const double fall = 1000 / (values_[release] * getSampleRate());
        std::uint32_t next_event = 0;
        for (std::uint32_t frame = 0; frame < frames; ++frame) {
            for (; next_event < event_count && events[next_event].frame <= frame; ++next_event) {
                receive(events[next_event].data);
            }
            if (!voice_.is_held) {
                voice_.level = std::max(0.0, voice_.level - fall);
            }
            outputs[0][frame] = static_cast<float>(gain * voice_.level * std::sin(voice_.phase));
            voice_.phase = std::fmod(voice_.phase + voice_.step, 2 * M_PI);
        }
    }

    void receive(const std::uint8_t* message) {
        const int status = message[0] & 0xF0;
        const int note = message[1];
        const int velocity = message[2];
        if (status == 0x90 && velocity > 0) {
            const double frequency = 440 * std::exp2((note - 69) / 12.0);
            voice_ = {.note = note,
                      .is_held = true,
                      .level = velocity / 127.0,
                      .step = 2 * M_PI * frequency / getSampleRate()};
        } else if ((status == 0x80 || status == 0x90) && note == voice_.note) {
            voice_.is_held = false;
        }
    }

    struct Voice {
        int note = 0;
        bool is_held = false;
        double level = 0;
        double phase = 0;
        double step = 0;
    };

    std::array<float, parameter_count> values_{-12, 100};
    Voice voice_;
};

} // namespace

DISTRHO::Plugin* DISTRHO::createPlugin() {
    return new Synth;
}
