#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace tapline::harness {

/// What the HTML report draws of a cause. Only the library reads it.
struct Picture;

/// One thing that has happened to the audio.
struct Cause {
    /// A word that programs can rely on, such as "shift".
    std::string kind;
    /// The numbers that measure it, by name, such as `frames` and `db`.
    std::vector<std::pair<std::string, double>> figures;
    /// The same for people, such as "3 frames late".
    std::string words;
    /// For `channel_mix`, a row for each actual channel, with the gain from each of the golden's channels.
    std::vector<std::vector<double>> matrix;
    std::shared_ptr<const Picture> picture;
};

/// One way in which a render is not what it should be.
struct Failure {
    /// A word that programs can rely on, such as "audio" or "priming".
    std::string kind;
    /// The tap or the node that it is about. Both may be empty.
    std::string tap;
    std::string node;
    /// The first frame at fault, if it is known. For a tap, it counts at the tap's rate.
    std::optional<std::int64_t> frame;
    std::string message;
    /// How the audio differs, if it was compared with other audio.
    std::vector<Cause> diagnosis;
    /// The line of the expectation that failed, or 0 if there is none in the scenario's own file.
    int line = 0;
    /// The check could not be made at all, which no `known_failure` excuses.
    bool is_unchecked = false;

    /// The message, preceded by the tap or the node that it is about.
    std::string text() const {
        if (!tap.empty()) {
            return "tap '" + tap + "': " + message;
        }
        return node.empty() || message.starts_with("node '" + node + "'") ? message
                                                                          : "node '" + node + "': " + message;
    }
};

} // namespace tapline::harness
