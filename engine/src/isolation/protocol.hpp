#pragma once

#include "isolation/wire.hpp"
#include "isolation/wire_fields.hpp"

/// What a unit's stand-in and `tapline-host` say to each other. The stand-in keeps the events, ramps, bypass
/// and observers, and sends each call of a hook; so the unit gets the very calls that it would in process.
namespace tapline {

/// The file in a child's folder in which it leaves its last call stack.
inline constexpr const char* last_stack_file = "last-stack";

enum class Request : std::uint8_t {
    /// This comes first, and begins with the name of the ABI, which is checked before anything else is read.
    /// It crosses the socket, and all later messages cross shared memory.
    greet,
    describe,
    make,
    add_input,
    configure,
    allocate,
    deallocate,
    save,
    restore,
    /// A `PluginCall` follows.
    plugin_call,
    destroy,
    /// Each request from here on calls a [render] hook, and begins with a `CallState` and the ramps that have
    /// changed.
    render,
    midi,
    profile,
    cue,
    reset,
    rewind,
};

/// Whether such requests may come by the thousand, and be answered within microseconds. Both sides then wait
/// a moment for each other before they sleep.
inline bool is_quick(Request request) {
    return request >= Request::render || request == Request::plugin_call;
}

/// A reply lists what the unit sent during the call. It ends with `error`, with `needs_sanitizers` and their
/// runtimes, or with `done` and the result. It breaks off after `midi_to_answer`, until the stand-in has sent
/// a `MidiStatus`.
enum class Reply : std::uint8_t {
    midi,
    midi_to_answer,
    notice,
    profile,
    latency,
    error,
    needs_sanitizers,
    done
};

/// What the unit and the child must know of the stand-in's state during a hook.
struct CallState {
    FrameCount silent_for;
    bool preflight = false;
    bool rehearsal = false;
    /// The host has made a seek since the last hook.
    bool has_jumped = false;
    /// The host answers the unit's MIDI.
    bool has_midi_receivers = false;
    /// The result begins with the unit's latency.
    bool wants_latency = false;
    /// The call was sent before those ahead of it were answered. It is skipped once one of them has failed.
    bool is_ahead = false;
};

/// A parameter that the unit has added or changed.
struct ParameterNews {
    ParameterId id{};
    Field field;
    double value = 0;
};

struct RenderCall {
    RenderContext::Span input;
    RenderContext::Span output;
    /// The unit is first asked whether it is quiet, and does not render if it is.
    bool inputs_silent = false;
    /// The stand-in wants the call's processor time.
    bool watched = false;
    /// A timeline that overrides `transport` cannot be copied to the child, so its answer comes with each
    /// call.
    std::optional<Transport> transport;
};

struct RenderAnswer {
    bool quiet = false;
    bool underflowed = false;
    std::chrono::nanoseconds cpu_time{0};
    std::int64_t unsafe_calls = 0;
    /// The extent of a unit that has its own length.
    Extent extent;
};

/// The answers of `Unit`'s virtual functions, as they are after a [setup] call.
struct Declarations {
    std::optional<SampleRate> own_rate;
    double latency = 0;
    FrameCount tail;
    Extent extent;
    std::optional<Priming> priming;
    FrameCount least_delay;
    bool compensates_latency = false;
    std::size_t own_midi_bytes = 0;
    bool is_lossy = false;
    std::size_t cue_count = 0;
    bool has_own_length = false;
    bool logs_jumps = false;
    bool hides_priming = false;
};

/// What a host has set on the stand-in through calls that have no hook. It is sent with `configure` and
/// `allocate`.
struct HostSettings {
    Timeline timeline;
    FrameCount max_frames;
    /// For each bus: whether it is enabled, and its context latency.
    std::vector<std::pair<bool, double>> inputs;
    std::vector<std::pair<bool, double>> outputs;
    /// For each parameter: its initial value, and whether it is automated.
    std::vector<std::pair<double, bool>> parameters;
    std::map<std::size_t, Format> wanted_outputs;
};

inline auto parts(HostSettings& s) {
    return std::tie(s.timeline, s.max_frames, s.inputs, s.outputs, s.parameters, s.wanted_outputs);
}

inline auto parts(CallState& value) {
    auto& [a, b, c, d, e, f, g] = value;
    return std::tie(a, b, c, d, e, f, g);
}

inline auto parts(ParameterNews& value) {
    auto& [a, b, c] = value;
    return std::tie(a, b, c);
}

inline auto parts(RenderCall& value) {
    auto& [a, b, c, d, e] = value;
    return std::tie(a, b, c, d, e);
}

inline auto parts(RenderAnswer& value) {
    auto& [a, b, c, d, e] = value;
    return std::tie(a, b, c, d, e);
}

inline auto parts(Declarations& value) {
    auto& [a, b, c, d, e, f, g, h, i, j, k, l, m] = value;
    return std::tie(a, b, c, d, e, f, g, h, i, j, k, l, m);
}

inline std::string_view as_text(MidiBytes bytes) {
    return {reinterpret_cast<const char*>(bytes.data()), bytes.size()};
}

inline MidiEvent take_midi(Wire& wire) {
    MidiEvent event;
    wire.get(event.at, event.cable);
    const auto bytes = wire.take<std::string_view>();
    event.bytes = {reinterpret_cast<const std::uint8_t*>(bytes.data()), bytes.size()};
    return event;
}

} // namespace tapline
