#ifdef TAPLINE_HAS_LILV

// How the host learns the values of a plugin's properties.

#include "hosts/lv2/lv2_instance.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace tapline {
namespace {

/// An opaque state may change a property without a report. This sets each unreported one to the value that
/// it is thought to have, and returns whether that has left the instance's state as it was.
bool confirms_unreported(const Lv2State& state, Lv2Instance& instance, Lv2Values& values,
                         const Lv2Type& type) {
    const std::vector<Lv2Values::Property> thought = values.properties;
    for (Lv2Values::Property& property : std::span{values.properties}.first(type.writable_count)) {
        property.is_waiting = !property.is_reported && !std::isnan(property.value);
    }
    if (std::ranges::none_of(values.properties, &Lv2Values::Property::is_waiting)) {
        return true;
    }
    instance.settle({}, false);
    values.properties = thought;
    return instance.save().stored == state.stored;
}

} // namespace

Lv2Values::Lv2Values(const Lv2Type& type) {
    std::ranges::transform(type.ports, std::back_inserter(controls), &Lv2Port::fallback);
    for (const Lv2Property& property : type.properties) {
        properties.push_back({.value = property.first_value});
    }
}

void Lv2Values::set(const Lv2Type& type, std::size_t parameter, double value) noexcept {
    if (parameter < type.parameter_ports.size()) {
        controls[type.parameter_ports[parameter]] = static_cast<float>(value);
        return;
    }
    const std::size_t index = parameter - type.parameter_ports.size();
    properties[index] = {.value = value, .is_set = true, .is_waiting = true};
    if (index == type.bypass_property && type.enabled_port) {
        controls[*type.enabled_port] = value >= 0.5 ? 0 : 1;
    }
}

void Lv2Values::take_numbers(const Lv2Type& type, const Lv2State& state) {
    for (const Lv2Property& property : type.properties) {
        if (const std::optional<double> number = state.number_at(property.key, type.ids)) {
            take_report(type, property.key, *number);
        }
    }
}

void Lv2Values::take_report(const Lv2Type& type, LV2_URID key, double value) noexcept {
    const auto found = type.property_indexes.find(key);
    if (found != type.property_indexes.end() && !properties[found->second].is_waiting) {
        properties[found->second].value = value;
        properties[found->second].is_reported = true;
    }
}

void inquire_after(const Lv2State& state, Lv2Instance& instance, Lv2Values& values, const Lv2Type& type) {
    for (Lv2Values::Property& property : values.properties) {
        property.is_reported = false;
    }
    if (!state.stored.empty()) {
        instance.restore(state);
    }
    // A value that moves by itself is right only before a block, but some plugins restore during one.
    Lv2State taken_at_once = instance.save();
    std::erase_if(taken_at_once.stored, [&](const auto& entry) {
        return state.number_at(entry.first, type.ids) != taken_at_once.number_at(entry.first, type.ids);
    });
    instance.settle({}, true);
    const Lv2State settled = instance.save();
    values.take_numbers(type, settled);
    values.take_numbers(type, taken_at_once);
    if (confirms_unreported(settled, instance, values, type)) {
        return;
    }
    // The wrong guesses have changed those properties. JUCE reports them when the state changes them back.
    instance.restore(settled);
    instance.settle({}, false);
    if (!confirms_unreported(settled, instance, values, type)) {
        for (Lv2Values::Property& property : std::span{values.properties}.first(type.writable_count)) {
            property.value = property.is_reported ? property.value : std::numeric_limits<double>::quiet_NaN();
        }
    }
}

/// A plugin need not start at the defaults that its files state.
void Lv2Type::ask_an_instance() {
    Lv2Values values(*this);
    Lv2Instance instance(*this, values, {}, nullptr);
    info.is_renewed_by_reset = instance.is_juce();
    inquire_after(default_state, instance, values, *this);
    for (std::size_t index = 0; index < properties.size(); ++index) {
        properties[index].first_value = values.properties[index].value;
    }
    if (!enabled_port) {
        return;
    }
    values.controls[*enabled_port] = 0;
    instance.settle({}, false);
    for (std::size_t index = 0; index < writable_count; ++index) {
        if (properties[index].first_value == 0 && values.properties[index].value == 1) {
            bypass_property = index;
        }
    }
}

} // namespace tapline

#endif
