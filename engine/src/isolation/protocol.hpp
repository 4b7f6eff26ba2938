#pragma once

#include "isolation/wire.hpp"
#include "unit/private_access.hpp"

/// What a unit's stand-in and `tapline-host` say to each other. The stand-in keeps the events, ramps, bypass
/// and observers, and sends each call of a hook; so the unit gets the very calls that it would in process.
namespace tapline {

/// The child's end of the socket.
inline constexpr int host_socket = 3;

enum class Request : std::uint8_t {
    /// Comes first, with the ABI's name before anything that depends on it.
    greet,
    describe,
    make,
    add_input,
    configure,
    allocate,
    deallocate,
    save,
    restore,
    destroy,
    /// Each of these comes with the ramps that have changed, and a `Moment`.
    render,
    midi,
    profile,
    cue,
    reset,
    rewind,
};

/// A reply is what the unit sent meanwhile, and then `error`, or `done` and the result.
enum class Reply : std::uint8_t { midi, notice, profile, error, done };

struct Moment {
    FrameCount silent_for;
    bool preflight = false;
};

struct RenderCall {
    RenderContext::Span input;
    RenderContext::Span output;
    /// The unit may say that it is quiet, and not render.
    bool inputs_silent = false;
    bool watched = false;
    /// A host's own timeline cannot be copied, so its word comes with the call.
    std::optional<Transport> transport;
};

struct RenderAnswer {
    bool quiet = false;
    bool underflowed = false;
    std::chrono::nanoseconds cpu_time{0};
    std::int64_t unsafe_calls = 0;
};

/// The answers of `Unit`'s virtual functions, which change only with a [setup] call.
struct Declared {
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
};

/// What a host has told the unit, without a hook to say so.
struct Surroundings {
    Timeline timeline;
    FrameCount max_frames;
    /// Whether each is enabled, and its context latency.
    std::vector<std::pair<bool, double>> inputs;
    std::vector<std::pair<bool, double>> outputs;
    /// Where each starts, and whether it is automated.
    std::vector<std::pair<double, bool>> parameters;
};

template <typename Type>
auto parts(Type& value) -> decltype(PrivateAccess::parts(value)) {
    return PrivateAccess::parts(value);
}

inline auto parts(Surroundings& s) {
    return std::tie(s.timeline, s.max_frames, s.inputs, s.outputs, s.parameters);
}

inline auto parts(Settings& settings) {
    return std::tie(const_cast<Settings::Values&>(settings.values()));
}

// Structured bindings stop compiling when a type gains a member that is not sent.

inline auto parts(Format& value) {
    auto& [a, b, c] = value;
    return std::tie(a, b, c);
}

inline auto parts(Range& value) {
    auto& [a, b, c, d] = value;
    return std::tie(a, b, c, d);
}

inline auto parts(Ramp& value) {
    auto& [a, b, c] = value;
    return std::tie(a, b, c);
}

inline auto parts(Extent& value) {
    auto& [a, b] = value;
    return std::tie(a, b);
}

inline auto parts(Priming& value) {
    auto& [a, b, c] = value;
    return std::tie(a, b, c);
}

inline auto parts(Transport& value) {
    auto& [a, b, c, d, e, f, g, h, i] = value;
    return std::tie(a, b, c, d, e, f, g, h, i);
}

inline auto parts(RenderSetup& value) {
    auto& [a, b, c, d, e, f, g, h] = value;
    return std::tie(a, b, c, d, e, f, g, h);
}

inline auto parts(Moment& value) {
    auto& [a, b] = value;
    return std::tie(a, b);
}

inline auto parts(RenderCall& value) {
    auto& [a, b, c, d, e] = value;
    return std::tie(a, b, c, d, e);
}

inline auto parts(RenderAnswer& value) {
    auto& [a, b, c, d] = value;
    return std::tie(a, b, c, d);
}

inline auto parts(Declared& value) {
    auto& [a, b, c, d, e, f, g, h, i, j] = value;
    return std::tie(a, b, c, d, e, f, g, h, i, j);
}

inline auto parts(BusFormats& formats) {
    auto& [inputs, outputs] = formats;
    return std::tie(inputs, outputs);
}

inline auto parts(Field& field) {
    auto& [a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p] = field;
    return std::tie(a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p);
}

inline auto parts(BusDescription& bus) {
    auto& [a, b, c, d] = bus;
    return std::tie(a, b, c, d);
}

inline auto parts(Preset& preset) {
    auto& [name, values] = preset;
    return std::tie(name, values);
}

inline auto parts(MidiProfile& profile) {
    auto& [id, name] = profile;
    return std::tie(id, name);
}

inline auto parts(Identity& identity) {
    auto& [a, b, c, d, e] = identity;
    return std::tie(a, b, c, d, e);
}

inline auto parts(UnitDescription& description) {
    auto& [a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q] = description;
    return std::tie(a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q);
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

/// Serves one stand-in on `host_socket`, as `tapline-host`. Returns the exit status.
int serve_unit();

} // namespace tapline
