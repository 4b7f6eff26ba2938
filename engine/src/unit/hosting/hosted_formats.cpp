// Settling the formats of a unit's buses.

#include "platform/float_environment.hpp"
#include "unit/hosted_plugin.hpp"
#include "unit/hosting/unit_internals.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace tapline {
namespace {

bool supports(const UnitBus& bus, const Format& format) {
    return (bus.channel_counts.empty() || std::ranges::count(bus.channel_counts, format.channels) > 0) &&
           (bus.layouts.empty() || std::ranges::count(bus.layouts, format.speakers()) > 0);
}

/// The narrowest format that the bus supports and that loses no channel; failing that, the widest.
Format nearest_supported(const UnitBus& bus, const Format& wanted) {
    if (supports(bus, wanted)) {
        return wanted;
    }
    Format nearest = wanted;
    for (std::size_t channels = 1; channels <= max_channels; ++channels) {
        const auto layout = std::ranges::find(bus.layouts, channels, channel_count);
        const ChannelLayout otherwise = bus.layouts.empty() ? ChannelLayout::usual : ChannelLayout::discrete;
        if (const Format format{wanted.rate, channels, layout == bus.layouts.end() ? otherwise : *layout};
            supports(bus, format)) {
            nearest = format;
            if (channels >= wanted.channels) {
                break;
            }
        }
    }
    return nearest;
}

void require_supported(std::span<const UnitBus> buses, std::span<const Format> formats) {
    for (std::size_t index = 0; index < buses.size(); ++index) {
        require_valid(formats[index]);
        if (!supports(buses[index], formats[index])) {
            throw Error(ErrorCode::invalid_format,
                        fmt::format("the bus '{}' does not support {}; give it one of its own formats",
                                    buses[index].name, to_string(formats[index])));
        }
    }
}

/// Whether a unit can be offered this output as it is. Most units count on having their first input's
/// channels, so that takes one with no input, or one that lists for its output what its input cannot have.
bool is_free_output(std::span<const UnitBus> inputs, const UnitBus& output, const Format& format) {
    return inputs.empty() ||
           ((!output.channel_counts.empty() || !output.layouts.empty()) && !supports(inputs.front(), format));
}

bool is_same_format(const Format& a, const Format& b) {
    return a.rate == b.rate && a.channels == b.channels && a.speakers() == b.speakers();
}

void tell_of_new_formats(const ObserverList<BusObserver>& observers, Side side, std::span<const Format> old,
                         std::span<const Format> formats) {
    for (std::size_t bus = 0; bus < formats.size(); ++bus) {
        if (bus >= old.size() || old[bus] != formats[bus]) {
            observers.call(BusNotice{.kind = BusNotice::Kind::format, .side = side, .bus = bus});
        }
    }
}

} // namespace

void HostedUnit::set_output_format(std::size_t bus, std::optional<Format> format) {
    Internals& own = *internals_;
    own.require_not_allocated("change formats");
    own.require_bus(Side::output, bus);
    if (!format) {
        own.wanted_outputs.erase(bus);
        return;
    }
    require_valid(*format);
    if (as_plugin(*this) == nullptr) {
        require_supported({&own.outputs[bus], 1}, {&*format, 1});
    }
    own.wanted_outputs[bus] = *format;
}

void HostedUnit::Internals::settle_formats(HostedUnit& unit, std::vector<Format> arriving,
                                           SampleRate default_rate) {
    // A plugin's buses describe only its default channels, and it chooses its own from what arrives.
    const bool is_plugin = as_plugin(unit) != nullptr;
    const std::size_t negotiated = is_plugin ? arriving.size() : 0;
    arriving.resize(inputs.size(), Format{default_rate});
    const SampleRate new_rate =
        unit.own_rate().value_or(arriving.empty() ? default_rate : arriving.front().rate);
    if (!allocated) {
        rate = new_rate;
    } else if (new_rate != rate ||
               (description.converts_rate && !arriving.empty() && arriving.front().rate != input_rate)) {
        require_not_allocated("change the rate");
    }
    for (std::size_t bus = 0; bus < arriving.size(); ++bus) {
        arriving[bus].rate = description.converts_rate ? arriving[bus].rate : rate;
        arriving[bus] = bus < negotiated ? arriving[bus] : nearest_supported(inputs[bus], arriving[bus]);
    }
    Format passed = arriving.empty() ? Format{} : arriving.front();
    passed.rate = rate;
    formats = {.inputs = std::move(arriving)};
    for (const UnitBus& bus : outputs) {
        formats.outputs.push_back(nearest_supported(bus, passed));
    }
    for (const auto& [bus, wanted] : wanted_outputs) {
        if (is_free_output(inputs, outputs[bus], wanted)) {
            formats.outputs[bus] = {rate, wanted.channels, wanted.layout};
        }
    }

    const FloatEnvironment environment;
    unit.on_configure(formats);
    if (!is_plugin) {
        require_supported(inputs, formats.inputs);
        require_supported(outputs, formats.outputs);
    }
}

void HostedUnit::Internals::settle_wanted_formats(HostedUnit& unit, std::vector<Format> arriving,
                                                  SampleRate default_rate) {
    const auto first_unmet = [&] {
        return std::ranges::find_if(wanted_outputs, [&](const auto& wanted) {
            return !is_same_format(formats.outputs[wanted.first], wanted.second);
        });
    };
    settle_formats(unit, std::move(arriving),
                   wanted_outputs.empty() ? default_rate : wanted_outputs.begin()->second.rate);
    if (const auto unmet = first_unmet(); unmet != wanted_outputs.end() && !inputs.empty()) {
        settle_formats(unit, std::vector(inputs.size(), unmet->second), unmet->second.rate);
    }
    if (const auto unmet = first_unmet(); unmet != wanted_outputs.end()) {
        throw Error(ErrorCode::invalid_format,
                    fmt::format("the {} unit gives {} on '{}', not {}; ask for that, or change its settings",
                                description.type, to_string(formats.outputs[unmet->first]),
                                outputs[unmet->first].name, to_string(unmet->second)));
    }
}

void HostedUnit::configure(std::vector<Format> arriving, SampleRate default_rate) {
    Internals& own = *internals_;
    if (!description().reconfigures_live) {
        own.require_not_allocated("change formats");
    }
    const BusFormats old = own.formats;
    if (is_allocated()) {
        try {
            own.settle_wanted_formats(*this, std::move(arriving), default_rate);
            if (own.bypass_line) {
                own.bypass_line->add_formats(own.formats);
            }
        } catch (...) {
            own.formats = old;
            throw;
        }
    } else {
        // The history is chosen first too, so that it is there even if the formats are refused.
        own.choose_history(*this);
        own.settle_wanted_formats(*this, std::move(arriving), default_rate);
        own.choose_history(*this);
        own.check_against_rate(*this);
    }
    tell_of_new_formats(own.bus_observers, Side::input, old.inputs, own.formats.inputs);
    tell_of_new_formats(own.bus_observers, Side::output, old.outputs, own.formats.outputs);
}

void HostedUnit::Internals::check_against_rate(const HostedUnit& unit) const {
    const auto check = [&](const Action& action) {
        // A parameter may have been removed since.
        if (const auto code = why_refused(unit, action, rate); code && code != ErrorCode::unknown_parameter) {
            throw_refusal(*code, action, rate);
        }
    };
    for (std::uint32_t index = 0; index < unit.parameters().size(); ++index) {
        const ParameterId id{index};
        check(action::Set{.parameter = id, .value = parameters.initial(id)});
        if (is_in_run) {
            check(action::Set{.parameter = id, .value = parameters.current(id)});
        }
    }
    for (const Event& event : events.planned()) {
        // MIDI was checked when it was scheduled, and no format bears on it.
        if (!std::holds_alternative<action::Midi>(event.action)) {
            check(event.action);
        }
    }
}

const BusFormats& HostedUnit::formats() const {
    return internals_->formats;
}

SampleRate HostedUnit::rate() const {
    return internals_->rate;
}

} // namespace tapline
