#pragma once

#include "diagnosis/diagnosis.hpp"

#include <cstdint>
#include <optional>
#include <string>

namespace tapline::harness {

/// One way in which a render is not what it should be.
struct Failure {
    /// A word that programs can rely on, such as "audio" or "priming".
    std::string kind;
    /// Whichever it is about, or neither.
    std::string tap;
    std::string node;
    /// The first frame at fault, at the tap's rate.
    std::optional<std::int64_t> frame;
    std::string message;
    std::vector<Cause> diagnosis;
    /// In the scenario's own file, or 0.
    int line = 0;
    /// The check could not be made at all, which no `known_failure` excuses.
    bool is_unchecked = false;

    /// The message, after the tap or node that it is about.
    std::string text() const {
        if (!tap.empty()) {
            return "tap '" + tap + "': " + message;
        }
        return node.empty() || message.starts_with("node '" + node + "'") ? message
                                                                          : "node '" + node + "': " + message;
    }
};

} // namespace tapline::harness
