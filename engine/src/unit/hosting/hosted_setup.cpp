// A unit's render resources, and the start and the end of a run.

#include "platform/float_environment.hpp"
#include "unit/hosted_plugin.hpp"
#include "unit/hosting/unit_internals.hpp"

#include <tapline/dsp/simd.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace tapline {
namespace {

constexpr FrameCount most_frames_a_call = 1 << 24;

/// A unit that is no plugin and is not known to be bypassed keeps less room for its latency to grow, since a
/// graph may have thousands of them.
constexpr FrameCount modest_latency_growth = 1 << 13;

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

HostedUnit::HostedUnit() : internals_(std::make_unique<Internals>()) {}

HostedUnit::~HostedUnit() = default;

const UnitDescription& HostedUnit::description() const {
    return internals_->description;
}

bool HostedUnit::has_own_length() const noexcept {
    return internals_->has_own_length;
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

void HostedUnit::Internals::choose_history(const HostedUnit& unit) {
    if (HostedPlugin* plugin = as_plugin(unit)) {
        history = &plugin->latencies;
    } else if (!description.has_fixed_latency && !unit.parameters().empty()) {
        history = &own_history;
    }
}

void HostedUnit::Internals::prepare_bypass(const HostedUnit& unit) {
    bypass_remembers = false;
    bypass_line.reset();
    if (!has_inputs || outputs.empty() || !can_be_bypassed()) {
        return;
    }
    const bool is_modest = follows_latency && !bypassing && !unit.is_ever_bypassed();
    const FrameCount growth = is_modest ? modest_latency_growth : LatencyHistory::most_growth;
    bypass_line = std::make_unique<BypassLine>(
        setup, BypassLine::Timing{.latency = std::llround(unit.latency()),
                                  .growth = history == nullptr ? 0 : growth,
                                  .ahead = priming.value_or(Priming{}).read_ahead(),
                                  .history = history});
    bypass_line->add_formats(formats);
    bypass_remembers = bypass_line->remembers();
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
    const bool resumes = own.is_in_run;
    own.setup = setup;
    own.priming = priming();
    own.offline = own.description.offline;
    own.follows_transport = own.description.follows_transport;
    own.sends_midi = own.description.sends_midi;
    own.has_inputs = !own.inputs.empty() || (description().reconfigures_live && description().inputs_grow);
    own.input_rate = own.inputs.empty() ? own.rate : own.formats.inputs.front().rate;
    own.most_frames = setup.max_frames;
    own.most_input_frames = own.has_inputs ? setup.max_input_frames : SampleTime::never().frame();
    own.enabled_outputs.clear();
    std::ranges::transform(own.outputs, std::back_inserter(own.enabled_outputs), &UnitBus::enabled);
    own.has_disabled_output = !std::ranges::all_of(own.outputs, &UnitBus::enabled);
    own.preflighted = false;
    own.run_rate = own.rate;
    if (!resumes) {
        own.events.prepare(own.event_capacity, description().midi_cables > 0 ? own.long_midi_bytes : 0);
        own.sent_notes = HeldNotes(description().sends_midi ? HeldNotes::plenty : 0);
    }
    own.midi_output = MidiBuffer(midi_output_bytes(setup.midi_input_bytes));
    on_prepare(setup);

    // A unit may have found its latency only now.
    own.closes_loop = setup.closes_loop;
    own.choose_history(*this);
    own.latency_is_due = own.follows_latency = own.history == &own.own_history;
    if (own.follows_latency) {
        own.own_history.reserve(setup.max_frames);
        own.own_history.start_at(latency());
    }
    own.prepare_bypass(*this);
    own.parameters.set_shared(true);
    own.is_in_run = true;
    own.allocated = true;
    if (resumes) {
        own.silent_for = SampleTime::never().frame();
        reset();
    } else {
        rewind();
    }
}

void HostedUnit::Internals::release(HostedUnit& unit) noexcept {
    if (allocated.exchange(false)) {
        unit.on_release();
        bypass_line.reset();
    }
}

void HostedUnit::deallocate() noexcept {
    Internals& own = *internals_;
    own.is_in_run = false;
    own.release(*this);
    own.closes_loop = false;
    own.parameters.set_shared(false);
    own.destroy_removed_observers();
}

bool HostedUnit::is_allocated() const noexcept {
    return internals_->allocated;
}

} // namespace tapline
