// A unit's buses, and what a host says about them.

#include "unit/hosting/unit_internals.hpp"

#include <fmt/format.h>

#include <utility>

namespace tapline {
namespace {

std::size_t side_index(Side side) {
    return static_cast<std::size_t>(side);
}

} // namespace

std::span<const UnitBus> HostedUnit::Internals::fresh_buses(Side side) {
    if (std::atomic<bool>& is_stale = has_stale_buses[side_index(side)];
        is_stale && is_stale.exchange(false)) {
        for (std::size_t index = 0; UnitBus & bus : buses(side)) {
            bus.context_latency = context_latencies[side_index(side)][index++];
        }
    }
    return buses(side);
}

void HostedUnit::Internals::require_bus(Side side, std::size_t bus) const {
    if (const std::size_t count = context_latencies[side_index(side)].size(); bus >= count) {
        throw Error(ErrorCode::no_such_bus,
                    fmt::format("the {} unit has no bus {} on that side; use one below {}", description.type,
                                bus, count));
    }
}

void HostedUnit::Internals::add_bus(Side side, const BusDescription& bus) {
    buses(side).push_back({bus});
    context_latencies[side_index(side)].add([](std::atomic<double>&) {});
}

void HostedUnit::Internals::store_context_latency(Side side, std::size_t bus, double frames) noexcept {
    if (const auto& latencies = context_latencies[side_index(side)];
        bus < latencies.size() && latencies[bus].exchange(frames) != frames) {
        has_stale_buses[side_index(side)] = true;
        bus_observers.call(BusNotice{.kind = BusNotice::Kind::context_latency, .side = side, .bus = bus});
    }
}

std::span<const UnitBus> HostedUnit::input_buses() const {
    return internals_->fresh_buses(Side::input);
}

std::span<const UnitBus> HostedUnit::output_buses() const {
    return internals_->fresh_buses(Side::output);
}

bool HostedUnit::offer_bus(Side side, std::size_t bus) {
    Internals& own = *internals_;
    const bool is_input = side == Side::input;
    const bool grows = is_input ? description().inputs_grow : description().outputs_grow;
    while (grows && bus < Internals::most_buses && bus >= own.buses(side).size()) {
        const std::size_t added = own.buses(side).size();
        if (!is_input || !description().reconfigures_live) {
            own.require_not_allocated("add a bus");
        }
        own.add_bus(side, fmt::format("{}{}", is_input ? "in" : "out", added));
        // An allocated unit has a format for every bus, even before it is configured again.
        if (is_allocated()) {
            own.formats.inputs.push_back(added == 0 ? Format{own.rate} : own.formats.inputs.front());
        }
        if (is_input) {
            on_input_bus_added(added);
        }
        own.bus_observers.call(BusNotice{.kind = BusNotice::Kind::added, .side = side, .bus = added});
    }
    return bus < own.buses(side).size();
}

void HostedUnit::set_bus_enabled(Side side, std::size_t bus, bool enabled) {
    Internals& own = *internals_;
    own.require_not_allocated("enable or disable a bus");
    own.require_bus(side, bus);
    if (std::exchange(own.buses(side)[bus].enabled, enabled) != enabled) {
        own.bus_observers.call(BusNotice{.kind = BusNotice::Kind::enabled, .side = side, .bus = bus});
    }
}

void HostedUnit::set_bus_name(Side side, std::size_t bus, std::string name) {
    Internals& own = *internals_;
    own.require_bus(side, bus);
    if (name.empty()) {
        throw Error(ErrorCode::invalid_value, "a bus's name cannot be empty; give it one");
    }
    if (std::string& present = own.buses(side)[bus].name; present != name) {
        present = std::move(name);
        own.bus_observers.call(BusNotice{.kind = BusNotice::Kind::name, .side = side, .bus = bus});
    }
}

void HostedUnit::set_context_latency(Side side, std::size_t bus, double frames) {
    Internals& own = *internals_;
    own.require_bus(side, bus);
    own.buses(side)[bus].context_latency = frames;
    const bool is_new = own.context_latencies[side_index(side)][bus].exchange(frames) != frames;
    if (is_new) {
        own.bus_observers.call(BusNotice{.kind = BusNotice::Kind::context_latency, .side = side, .bus = bus});
    }
}

double HostedUnit::context_latency(Side side, std::size_t bus) const {
    internals_->require_bus(side, bus);
    return internals_->context_latencies[side_index(side)][bus];
}

} // namespace tapline
