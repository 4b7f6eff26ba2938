#include "units/registrations.hpp"

#include <tapline/units/builtin.hpp>

#include <fmt/core.h>

namespace tapline {

Identity units::builtin(FourCC type, FourCC subtype, const std::string& name) {
    return {.component = {type, subtype, "Tapl"},
            .manufacturer = "Tapline",
            .name = name,
            .short_name = name.substr(name.rfind(' ') + 1)};
}

Field units::layout_field() {
    return {.name = "layout",
            .kind = FieldKind::choice,
            .help = "The speakers that the channels are for",
            .fallback = "usual",
            .choices = channel_layout_names()};
}

ChannelLayout units::layout_of(const Settings& settings) {
    return settings.choice<ChannelLayout>("layout", channel_layout_names());
}

Format units::with_layout(Format format, ChannelLayout layout) {
    if (const std::size_t count = channel_count(layout); count != 0 && count != format.channels) {
        throw Error(ErrorCode::invalid_value,
                    fmt::format("the layout {} has {} channels, and there are {}; choose one that fits",
                                channel_layout_names()[static_cast<std::size_t>(layout)], count,
                                format.channels),
                    "layout");
    }
    format.layout = layout == ChannelLayout::usual ? format.layout : layout;
    return format;
}

const Registry& builtin_units() {
    static const Registry registry = [] {
        Registry all;
        units::register_file(all);
        units::register_player(all);
        units::register_sine(all);
        units::register_saw(all);
        units::register_square(all);
        units::register_sweep(all);
        units::register_impulse(all);
        units::register_noise(all);
        units::register_constant(all);
        units::register_metronome(all);
        units::register_midi_file(all);
        units::register_notes(all);
        units::register_transpose(all);
        units::register_synth(all);
        units::register_gain(all);
        units::register_biquad(all);
        units::register_fir(all);
        units::register_convolver(all);
        units::register_delay(all);
        units::register_limiter(all);
        units::register_normalize(all);
        units::register_quantize(all);
        units::register_mixer(all);
        units::register_pan(all);
        units::register_split(all);
        units::register_merge(all);
        units::register_channel_map(all);
        units::register_converter(all);
        units::register_codec(all);
        units::register_queue(all);
        units::register_recording_queue(all);
        return all;
    }();
    return registry;
}

std::unique_ptr<Unit> make_unit(std::string_view type, const Settings& settings) {
    return builtin_units().make(type, settings);
}

} // namespace tapline
