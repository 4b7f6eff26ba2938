#pragma once

// The members of each public type that crosses a `Wire`. They are listed by structured bindings, which stop
// compiling when a type gains a member that is not sent.

#include "platform/sanitizers.hpp"

#include <tapline/hosts/isolation.hpp>
#include <tapline/unit/unit.hpp>

#include <tuple>

namespace tapline {

/// Lists the members of the types that keep them private.
struct WireFields {
    static auto parts(Duration& time) {
        auto& [a, b, c] = time;
        return std::tie(a, b, c);
    }
    static auto parts(Timeline& timeline) {
        return std::tie(timeline.rate_, timeline.stretches_, timeline.tempo_.tempos_,
                        timeline.tempo_.metres_);
    }
    static auto parts(Timeline::Stretch& stretch) {
        auto& [a, b, c, d, e, f] = stretch;
        return std::tie(a, b, c, d, e, f);
    }
    static auto parts(TempoMap::Tempo& tempo) {
        auto& [a, b, c] = tempo;
        return std::tie(a, b, c);
    }
    static auto parts(TempoMap::Metre& metre) {
        auto& [a, b, c] = metre;
        return std::tie(a, b, c);
    }
};

template <typename Type>
auto parts(Type& value) -> decltype(WireFields::parts(value)) {
    return WireFields::parts(value);
}

inline auto parts(Settings& settings) {
    return std::tie(const_cast<Settings::Values&>(settings.values()));
}

inline auto parts(CodeAddress& address) {
    auto& [library, offset] = address;
    return std::tie(library, offset);
}

inline auto parts(UnsafeCall& call) {
    auto& [a, b, c, d] = call;
    return std::tie(a, b, c, d);
}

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

inline auto parts(BusFormats& formats) {
    auto& [inputs, outputs] = formats;
    return std::tie(inputs, outputs);
}

inline auto parts(Field& field) {
    auto& [a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q] = field;
    return std::tie(a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q);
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
    auto& [a, b, c, d, e, f] = identity;
    return std::tie(a, b, c, d, e, f);
}

inline auto parts(UnitDescription& description) {
    auto& [a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, r, s] = description;
    return std::tie(a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, r, s);
}

namespace platform {

inline auto parts(SanitizerRuntime& runtime) {
    auto& [library, package, is_optional] = runtime;
    return std::tie(library, package, is_optional);
}

} // namespace platform

} // namespace tapline
