#include "hosts/plugin_unit/parameter_sender.hpp"

#include "platform/unsafe_calls.hpp"

#include <charconv>
#include <cmath>

namespace tapline {

std::vector<double> ParameterSender::adopt(Plugin& plugin, std::span<const Field> fields,
                                           std::span<const ParameterTraits> traits) {
    tracks_.resize(fields.size());
    changes_.reserve(fields.size());
    std::vector<double> values;
    for (std::size_t index = 0; index < fields.size(); ++index) {
        Track& track = tracks_[index];
        double value = track.found = plugin.value(index);
        if (const std::string& fallback = fields[index].fallback; std::isnan(value)) {
            std::from_chars(fallback.data(), fallback.data() + fallback.size(), value);
        }
        track.adopted = values.emplace_back(nearest_value(fields[index], value));
        track.is_midi_proxy = traits[index].is_midi_proxy;
        track.was_sent = false;
    }
    return values;
}

void ParameterSender::start_other(Plugin& plugin, std::span<const double> initial) const {
    for (std::size_t index = 0; index < tracks_.size(); ++index) {
        if (initial[index] != tracks_[index].adopted && plugin.value(index) != initial[index]) {
            plugin.set(index, initial[index]);
        }
    }
}

void ParameterSender::start(Plugin& plugin, std::span<const double> initial) {
    for (std::size_t index = 0; index < tracks_.size(); ++index) {
        Track& track = tracks_[index];
        const bool is_known = !std::isnan(track.found) && !track.is_midi_proxy;
        if (initial[index] == track.adopted &&
            (is_known ? plugin.value(index) != track.found : track.was_sent)) {
            plugin.set(index, is_known ? track.found : track.adopted);
        }
        track.current = initial[index];
        track.set_at = {};
        track.was_sent = initial[index] != track.adopted;
    }
    start_other(plugin, initial);
}

void ParameterSender::follow(Plugin& plugin, std::size_t index, const Ramp& ramp, SampleTime time) noexcept {
    Track& track = tracks_[index];
    const double value = ramp.moving() ? ramp.at(time) : ramp.from;
    // A value that is set again is sent again, since the plugin may have left it by itself.
    const bool is_set_again =
        std::exchange(track.set_at, ramp.start) != ramp.start && ramp.start == time && !ramp.moving();
    const auto has_left = [&] {
        const OffRealtime main_thread;
        return track.was_sent || track.is_midi_proxy || plugin.value(index) != value;
    };
    if (value != track.current || (is_set_again && has_left())) {
        changes_.push_back({.parameter = index, .value = track.current = value});
        track.was_sent = true;
    }
}

} // namespace tapline
