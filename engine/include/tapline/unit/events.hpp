#pragma once

#include <tapline/unit/render_context.hpp>

#include <functional>
#include <variant>

namespace tapline {

/// A parameter's address: its place among its unit's parameters.
enum class ParameterId : std::uint32_t {};

/// What can be scheduled for a unit.
namespace action {

/// The old value holds at the event's frame, the new one `ramp` frames later, with a straight line between.
struct Set {
    ParameterId parameter{};
    double value = 0;
    FrameCount ramp;
};

/// One or more whole messages, or one system exclusive message alone. The bytes are copied.
struct Midi {
    MidiBytes bytes;
    std::uint8_t cable = 0;
};

/// Clears filters, delay lines and voices.
struct Reset {};

/// Switches the bypass that `Unit::set_bypassed` describes.
struct Bypass {
    bool on = true;
};

/// Applies the preset with this index among the unit's.
struct Preset {
    std::size_t index = 0;
};

/// Starts one of the things that the unit has ready, such as a player's segment.
struct Cue {
    std::size_t index = 0;
};

} // namespace action

using Action =
    std::variant<action::Set, action::Midi, action::Reset, action::Bypass, action::Preset, action::Cue>;

/// A change for `Node::schedule`, which takes the parameter by its name. It means what `action::Set` does.
struct ParameterChange {
    SampleTime at;
    double value = 0;
    FrameCount ramp;
};

/// What a parameter observer is told.
struct ParameterNotice {
    enum class Kind : std::uint8_t {
        /// One parameter has a new value, or has begun a ramp to it.
        value,
        /// A preset, a state, a rewind or a seek may have changed any of them.
        all_values,
        /// A parameter was added or removed, or has another name, range or other description.
        tree,
    };

    Kind kind = Kind::value;
    /// The parameter and its new value, unless the kind is `all_values`.
    action::Set change;
    /// The frame of a scheduled change. It is unset for a change that a call has just asked for.
    std::optional<SampleTime> at;
};

/// Something that happened in a unit at an exact frame, such as "reset" or "completed". Its texts and details
/// are valid for the observer's call.
struct Notice {
    struct Detail {
        std::string_view key;
        std::variant<bool, std::int64_t, double, std::string_view> value;
    };

    SampleTime at;
    std::string_view kind;
    std::span<const Detail> details;
};

/// Observers must not throw. Those that are called while rendering should not allocate or block.
using RenderObserver = std::function<void(ActionFlags, const Timestamp&, FrameCount)>;
using BusRenderObserver = std::function<void(ActionFlags, const Timestamp&, FrameCount, std::size_t bus)>;
using ParameterObserver = std::function<void(const ParameterNotice&)>;
using MidiObserver = std::function<void(const MidiEvent&)>;
using ProfileObserver = std::function<void(std::uint8_t cable, const ProfileSwitch&)>;
using NoticeObserver = std::function<void(const Notice&)>;

/// A host's answer to a unit's MIDI: 0 if it has taken the message, and else a code of its own choosing.
using MidiStatus = std::int32_t;
/// A MIDI observer that answers.
using MidiReceiver = std::function<MidiStatus(const MidiEvent&)>;

/// Names an observer for `Unit::remove_observer`.
enum class ObserverToken : std::uint64_t {};

} // namespace tapline
