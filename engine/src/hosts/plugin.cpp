#include "hosts/plugin.hpp"

#include <tapline/core/wording.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>

namespace tapline {

void PluginInfo::add_bus(Side side, std::string name, std::size_t channels, bool is_main) {
    if (channels > max_channels) {
        throw Error(
            ErrorCode::unsupported,
            fmt::format("the plugin has a bus of {} channels, and the most is {}; use a narrower variant",
                        channels, max_channels));
    }
    std::vector<BusDescription>& buses = side == Side::input ? inputs : outputs;
    if (is_main && buses.empty()) {
        name = side == Side::input ? "in" : "out";
    } else if (side == Side::input && !is_main &&
               std::ranges::count(buses, "sidechain", &BusDescription::name) == 0) {
        name = "sidechain";
    }
    if (channels > 0) {
        buses.emplace_back(std::move(name), std::vector{channels}).optional = !is_main;
    }
}

BusLayout PluginInfo::default_layout() const {
    const auto defaults = [](const std::vector<BusDescription>& buses) {
        std::vector<BusLayout::Bus> all;
        all.reserve(buses.size());
        for (const BusDescription& bus : buses) {
            all.push_back({bus.channel_counts.front()});
        }
        return all;
    };
    return {defaults(inputs), defaults(outputs)};
}

bool has_same_channels(const BusLayout& one, const BusLayout& other) {
    constexpr auto channels = &BusLayout::Bus::channels;
    return std::ranges::equal(one.inputs, other.inputs, {}, channels, channels) &&
           std::ranges::equal(one.outputs, other.outputs, {}, channels, channels);
}

void Plugin::restore_damaged(const Damage& damage) {
    const std::string damaged = damage(save());
    try {
        restore(damaged);
    } catch (const Error&) { // NOLINT(bugprone-empty-catch): refusing such a state is right.
    }
}

double as_written(float value) {
    const std::string text = fmt::to_string(value);
    double written = value;
    std::from_chars(text.data(), text.data() + text.size(), written);
    return written;
}

Field field_of(const PluginParameter& parameter) {
    constexpr double largest = std::numeric_limits<float>::max();
    Range range;
    range.minimum = std::abs(parameter.minimum) < largest ? parameter.minimum : range.minimum;
    range.maximum = std::abs(parameter.maximum) < largest ? parameter.maximum : range.maximum;
    if (range.minimum > range.maximum) {
        std::swap(range.minimum, range.maximum);
    }
    const auto is_whole = [](double value) { return std::abs(value) < 1e15 && value == std::floor(value); };
    const bool whole =
        parameter.stepped && is_whole(range.minimum) && is_whole(range.maximum) &&
        parameter.traits.steps <= range.maximum - range.minimum &&
        std::ranges::all_of(parameter.labels, [&](const auto& label) { return is_whole(label.second); });
    Field field{.name = parameter.name,
                .kind = whole ? FieldKind::integer : FieldKind::number,
                .help = parameter.help,
                .range = range,
                .automatable = true,
                .rampable = !parameter.stepped,
                .unit = parameter.unit.find_first_not_of(' ') == std::string::npos ? "" : parameter.unit,
                .alias = parameter.alias,
                .labels = parameter.labels};
    field.fallback =
        fmt::to_string(std::isnan(parameter.fallback) ? nearest_value(field, 0) : parameter.fallback);
    if (whole && field.labels.empty() && range.minimum == 0 && range.maximum == 1) {
        field.labels = {{"false", 0}, {"true", 1}};
    }
    return field;
}

double nearest_value(const Field& field, double value) {
    const double finite = std::abs(value) <= std::numeric_limits<float>::max() ? value : 0;
    return std::clamp(field.kind == FieldKind::integer ? std::round(finite) : finite, field.range.minimum,
                      field.range.maximum);
}

std::array<std::uint8_t, 3> note_message(bool on, int channel, int key, double velocity) noexcept {
    return {static_cast<std::uint8_t>((on ? 0x90 : 0x80) + std::clamp(channel, 0, 15)),
            static_cast<std::uint8_t>(std::clamp(key, 0, 127)),
            static_cast<std::uint8_t>(std::clamp<long>(std::lround(velocity * 127), on ? 1 : 0, 127))};
}

MidiBytes without_padding(MidiBytes bytes) noexcept {
    const std::size_t length = midi_message_length(bytes);
    return length > 0 && bytes.size() == 3 ? bytes.first(length) : bytes;
}

std::size_t choose_plugin(std::span<const std::pair<std::string, std::string>> plugins,
                          const Settings& settings) {
    if (plugins.empty()) {
        throw Error(ErrorCode::load_failed,
                    fmt::format("'{}' holds no audio plugin; correct the path", settings.text("path")),
                    "path");
    }
    if (!settings.has("id")) {
        return 0;
    }
    const std::string wanted = lowercase(settings.text("id"));
    std::vector<std::string> names;
    for (const auto& [id, name] : plugins) {
        if (lowercase(id) == wanted || lowercase(name) == wanted) {
            return names.size() / 2;
        }
        names.insert(names.end(), {id, name});
    }
    throw Error(ErrorCode::unknown_type,
                fmt::format("the file holds no plugin '{}'; {}", settings.text("id"), suggest(wanted, names)),
                "id");
}

} // namespace tapline
