// The calls that a unit's author makes. Those of a host are in the folder `hosting`.

#include "dsp/kernels.hpp"
#include "unit/hosting/unit_internals.hpp"
#include "unit/settings/value.hpp"

#include <tapline/unit/unit.hpp>

#include <fmt/format.h>

#include <algorithm>

namespace tapline {
namespace {

/// A module has its own copy of the engine. There, the first use of a thread's variable and of the kernels
/// allocates, which must not be left to a render call.
void allocate_what_is_lazy() {
    [[maybe_unused]] const int* const volatile depth = &observer_depth();
    dsp::kernels();
}

} // namespace

Unit::Unit(const UnitDescription& description, const Settings& settings) {
    if (description.midi_cables > max_midi_cables) {
        throw Error(ErrorCode::invalid_value,
                    fmt::format("a unit takes at most {} MIDI cables", max_midi_cables));
    }
    allocate_what_is_lazy();
    Internals& own = *internals_;
    own.description = description;
    own.description.fields = std::vector<Field>{};
    for (const BusDescription& bus : description.inputs) {
        own.add_bus(Side::input, bus);
    }
    for (const BusDescription& bus : description.outputs) {
        own.add_bus(Side::output, bus);
    }
    set_timeline(nullptr);
    for (const Field& field : description.fields) {
        if (field.automatable) {
            const auto given = settings.values().find(field.name);
            add_parameter(field,
                          parameter_value(field, given == settings.values().end() ? Value{field.fallback}
                                                                                  : given->second));
        }
    }
    own.description.presets.clear();
    for (const Preset& preset : description.presets) {
        add_preset(preset);
    }
    if (settings.has("preset") && !description.presets.empty()) {
        own.preset = own.first_preset = preset_index(settings.text("preset"));
    }
}

Unit::~Unit() = default;

Extent Unit::extent() const {
    if (description().midi_cables == 0) {
        return {.end = internals_->inputs.empty() ? SampleTime::never() : SampleTime{0}};
    }
    Extent extent;
    for (const Event& event : internals_->events.planned()) {
        if (std::holds_alternative<action::Midi>(event.action)) {
            extent.end = std::max(extent.end, event.at + 1 + tail());
        }
    }
    return extent;
}

ParameterId Unit::add_parameter(Field field, double value) {
    const ParameterId id = internals_->parameters.add(std::move(field), value);
    internals_->parameter_observers.call(
        ParameterNotice{.kind = ParameterNotice::Kind::tree, .change = {.parameter = id, .value = value}});
    return id;
}

void Unit::change_parameter(ParameterId id, Field field) {
    Internals& own = *internals_;
    if (!accepts(field, nearest_accepted(field, value(id)))) {
        throw Error(ErrorCode::invalid_value,
                    fmt::format("'{}' would take no value at all; give it a range or choices", field.name));
    }
    if (!field.is_removed && own.parameters.fields().find(field.name).value_or(id) != id) {
        throw Error(
            ErrorCode::duplicate_name,
            fmt::format("a {} has a parameter '{}' already; choose another name", type(), field.name));
    }
    own.parameters.reshape(id, std::move(field));
    own.has_requests = true;
    own.parameter_observers.call(ParameterNotice{.kind = ParameterNotice::Kind::tree,
                                                 .change = {.parameter = id, .value = value(id)}});
}

void Unit::remove_parameter(ParameterId id) {
    internals_->require_parameter(id);
    Field field = internals_->parameters.fields()[id];
    field.is_removed = true;
    change_parameter(id, std::move(field));
}

void Unit::add_preset(Preset preset) {
    internals_->require_not_allocated("add a preset");
    std::vector<action::Set> changes;
    for (const auto& [name, text] : preset.values) {
        const ParameterId id = parameter_id(name);
        changes.push_back(
            {.parameter = id, .value = parameter_value(internals_->parameters.fields()[id], text)});
    }
    internals_->presets.add([&](Internals::PresetChanges& added) { added.changes = std::move(changes); });
    internals_->description.presets.push_back(std::move(preset));
}

double Unit::initial_value(ParameterId id) const {
    return internals_->parameters.initial(id);
}

bool Unit::ever_leaves(ParameterId id, double value) const {
    return internals_->parameters.initial(id) != value || internals_->parameters.is_automated(id);
}

const Ramp& Unit::parameter(ParameterId id) const noexcept {
    return internals_->parameters.ramp(id);
}

Transport Unit::transport(const RenderContext& context) const noexcept {
    return internals_->transport_at(context.time());
}

MusicalContext Unit::music(const RenderContext& context) const noexcept {
    return timeline().tempo().at(timeline().transport(context.time(), rate()).position, rate());
}

bool Unit::is_preflight() const noexcept {
    return internals_->preflight;
}

bool Unit::is_rehearsal() const noexcept {
    return internals_->rehearsal;
}

void Unit::declare_own_length() noexcept {
    // A stand-in declares it again at each setup call, while other threads may be reading it.
    if (!internals_->has_own_length) {
        internals_->has_own_length = true;
    }
}

FrameCount Unit::silent_for() const noexcept {
    return internals_->silent_for;
}

void Unit::send_midi(const MidiEvent& event) noexcept {
    internals_->send_unless_bypassed(event);
}

MidiStatus Unit::try_send_midi(const MidiEvent& event) noexcept {
    return internals_->send_unless_bypassed(event);
}

void Unit::notify(SampleTime at, std::string_view kind,
                  std::initializer_list<Notice::Detail> details) noexcept {
    internals_->notify(at, kind, details);
}

void Unit::switch_profile(SampleTime at, std::uint8_t cable, const ProfileSwitch& change) noexcept {
    internals_->switch_profile(*this, at, cable, change);
}

RenderStatus Unit::fail(std::string_view reason, ErrorCode code) noexcept {
    return internals_->fail(reason, code);
}

} // namespace tapline
