#pragma once

#include "platform/symbols.hpp"

#include <tapline/hosts/isolation.hpp>

namespace tapline::harness {

/// Whose doing an unsafe call is.
enum class Culprit : std::uint8_t {
    plugin,
    /// JUCE or DPF made it, in its wrapper or in a service that an author cannot do without.
    framework,
    /// It is like those that JUCE makes, but the library is stripped.
    unknown
};

/// `frames` are those of the call's stack. `uses_juce` says whether JUCE is in the outermost one's library.
Culprit culprit_of(const UnsafeCall& call, std::span<const platform::StackFrame> frames, bool uses_juce);

} // namespace tapline::harness
