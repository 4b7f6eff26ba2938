// A unit's buses, formats and render resources.

#include "platform/float_environment.hpp"
#include "unit/hosted_plugin.hpp"
#include "unit/hosting/unit_internals.hpp"

#include <tapline/dsp/simd.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace tapline {
namespace {

constexpr std::size_t most_buses = 16'384;
constexpr FrameCount most_frames_a_call = 1 << 24;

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

} // namespace

void HostedUnit::Internals::require_not_allocated(std::string_view action) const {
    if (allocated) {
        throw Error(
            ErrorCode::already_allocated,
            fmt::format(
                "cannot {} while the {} unit has its render resources; stop the engine or deallocate first",
                action, description.type));
    }
}

UnitBus& HostedUnit::Internals::bus(Side side, std::size_t index) {
    std::vector<UnitBus>& buses = side == Side::input ? inputs : outputs;
    if (index >= buses.size()) {
        throw Error(ErrorCode::no_such_bus,
                    fmt::format("the {} unit has no bus {} on that side; use one below {}", description.type,
                                index, buses.size()));
    }
    return buses[index];
}

HostedUnit::HostedUnit() : internals_(std::make_unique<Internals>()) {}

HostedUnit::~HostedUnit() = default;

const UnitDescription& HostedUnit::description() const {
    return internals_->description;
}

bool HostedUnit::has_own_length() const noexcept {
    return internals_->has_own_length;
}

std::span<const UnitBus> HostedUnit::input_buses() const {
    return internals_->inputs;
}

std::span<const UnitBus> HostedUnit::output_buses() const {
    return internals_->outputs;
}

bool HostedUnit::offer_bus(Side side, std::size_t bus) {
    const bool is_input = side == Side::input;
    std::vector<UnitBus>& buses = is_input ? internals_->inputs : internals_->outputs;
    const bool grows = is_input ? description().inputs_grow : description().outputs_grow;
    while (grows && bus < most_buses && bus >= buses.size()) {
        internals_->require_not_allocated("add a bus");
        buses.push_back({BusDescription(fmt::format("{}{}", is_input ? "in" : "out", buses.size()))});
        if (is_input) {
            on_input_bus_added(buses.size() - 1);
        }
    }
    return bus < buses.size();
}

void HostedUnit::set_bus_enabled(Side side, std::size_t bus, bool enabled) {
    internals_->require_not_allocated("enable or disable a bus");
    internals_->bus(side, bus).enabled = enabled;
}

void HostedUnit::set_context_latency(Side side, std::size_t bus, double frames) {
    internals_->bus(side, bus).context_latency = frames;
}

void HostedUnit::set_timeline(std::shared_ptr<const Timeline> timeline) {
    static const auto plain = std::make_shared<const Timeline>();
    internals_->require_not_allocated("change the timeline");
    if (!timeline) {
        timeline = plain;
    }
    internals_->timeline = std::move(timeline);
}

const Timeline& HostedUnit::timeline() const noexcept {
    return *internals_->timeline;
}

void HostedUnit::configure(std::vector<Format> arriving, SampleRate default_rate) {
    Internals& own = *internals_;
    own.require_not_allocated("change formats");
    // A plugin's buses describe only its default channels, and it chooses its own from what arrives.
    const std::size_t negotiated = as_plugin(*this) == nullptr ? 0 : arriving.size();
    arriving.resize(own.inputs.size(), Format{default_rate});
    own.rate = own_rate().value_or(arriving.empty() ? default_rate : arriving.front().rate);
    for (std::size_t bus = 0; bus < arriving.size(); ++bus) {
        arriving[bus].rate = description().converts_rate ? arriving[bus].rate : own.rate;
        arriving[bus] = bus < negotiated ? arriving[bus] : nearest_supported(own.inputs[bus], arriving[bus]);
    }
    Format passed = arriving.empty() ? Format{} : arriving.front();
    passed.rate = own.rate;
    own.formats = {.inputs = std::move(arriving)};
    for (const UnitBus& bus : own.outputs) {
        own.formats.outputs.push_back(nearest_supported(bus, passed));
    }

    const FloatEnvironment environment;
    on_configure(own.formats);
    if (as_plugin(*this) == nullptr) {
        require_supported(own.inputs, own.formats.inputs);
        require_supported(own.outputs, own.formats.outputs);
    }
    for (std::uint32_t index = 0; index < parameters().size(); ++index) {
        check(action::Set{.parameter = ParameterId{index},
                          .value = own.parameters.initial(ParameterId{index})});
    }
    for (const Event& event : own.events.planned()) {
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

FrameCount HostedUnit::frames_of(Duration time, Duration from) const noexcept {
    return timeline().tempo().frames(time, rate(), from);
}

void HostedUnit::set_max_frames(FrameCount frames) {
    internals_->require_not_allocated("change the maximum frame count");
    if (frames < 1 || frames > most_frames_a_call) {
        throw Error(ErrorCode::invalid_value, fmt::format("the maximum frame count cannot be {}; use 1 to {}",
                                                          frames.count(), most_frames_a_call.count()));
    }
    internals_->setup.max_frames = frames;
}

FrameCount HostedUnit::max_frames() const noexcept {
    return internals_->setup.max_frames;
}

std::size_t HostedUnit::midi_output_bytes(std::size_t input_bytes) const {
    if (!description().sends_midi) {
        return 0;
    }
    std::size_t bytes = input_bytes + own_midi_bytes();
    for (const Event& event : internals_->events.planned()) {
        const auto* midi = std::get_if<action::Midi>(&event.action);
        bytes += midi == nullptr ? 0 : midi->bytes.size() + 1;
    }
    return std::min<std::size_t>(bytes, 1U << 26U);
}

void HostedUnit::allocate(const RenderSetup& setup) {
    Internals& own = *internals_;
    set_max_frames(setup.max_frames);
    if (own.formats.outputs.size() != own.outputs.size() || own.formats.inputs.size() != own.inputs.size()) {
        throw Error(ErrorCode::invalid_format,
                    fmt::format("the {} unit has no formats yet; configure it first", type()));
    }
    simd_path();
    const FloatEnvironment environment;
    own.setup = setup;
    own.priming = priming();
    own.offline = own.description.offline;
    own.follows_transport = own.description.follows_transport;
    own.has_inputs = !own.inputs.empty();
    own.has_disabled_output = !std::ranges::all_of(own.outputs, &UnitBus::enabled);
    own.preflighted = false;
    own.events.prepare(own.event_capacity, description().midi_cables > 0 ? own.long_midi_bytes : 0);
    own.midi_output = MidiBuffer(midi_output_bytes(setup.midi_input_bytes));
    own.sent_notes = HeldNotes(description().sends_midi ? HeldNotes::plenty : 0);
    if (!own.inputs.empty() && !own.outputs.empty() && own.can_be_bypassed()) {
        const HostedPlugin* plugin = as_plugin(*this);
        own.bypass_line = std::make_unique<BypassLine>(own.formats, setup, std::llround(latency()),
                                                       own.priming.value_or(Priming{}).read_ahead(),
                                                       plugin == nullptr ? nullptr : &plugin->latencies);
    }
    on_prepare(setup);
    own.allocated = true;
    rewind();
}

void HostedUnit::deallocate() noexcept {
    if (internals_->allocated.exchange(false)) {
        on_release();
        internals_->bypass_line.reset();
        internals_->setup.closes_loop = false;
    }
}

bool HostedUnit::is_allocated() const noexcept {
    return internals_->allocated;
}

} // namespace tapline
