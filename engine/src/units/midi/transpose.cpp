#include "core/midi_codes.hpp"
#include "units/builtin_unit.hpp"

namespace tapline::units {
namespace {

class Transpose final : public Unit {
public:
    static UnitDescription describe() {
        return {.type = "transpose",
                .help = "Transposes MIDI notes, and drops any note that would fall outside the MIDI note "
                        "range. All other messages pass through unchanged",
                .identity = builtin_identity(component_type::midi_processor, "trsp", "MIDI Transposer"),
                .inputs = {},
                .outputs = {},
                .midi_cables = max_midi_cables,
                .sends_midi = true,
                .fields = {{.name = "semitones",
                            .kind = FieldKind::integer,
                            .help = "How many semitones to transpose by",
                            .fallback = "0",
                            .range = {.minimum = -127, .maximum = 127}}}};
    }

    explicit Transpose(const Settings& settings)
        : Unit(describe(), settings), semitones_(settings.integer("semitones")) {}

private:
    void on_midi(const MidiEvent& event) noexcept override {
        const midi::Message message(event.bytes);
        const std::int64_t note = message.first + semitones_;
        if (message.kind > midi::key_pressure) {
            send_midi(event);
        } else if (note >= 0 && note <= 127) {
            const std::array<std::uint8_t, 3> bytes{event.bytes[0], static_cast<std::uint8_t>(note),
                                                    message.second};
            send_midi({.at = event.at, .cable = event.cable, .bytes = bytes});
        }
    }

    RenderStatus on_render(const RenderContext& /*context*/) noexcept override {
        return RenderStatus::success;
    }

    std::int64_t semitones_;
};

} // namespace

void register_transpose(Registry& registry) {
    registry.add<Transpose>();
}

} // namespace tapline::units
