#pragma once

#include "text/diagnostics.hpp"

#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <variant>
#include <vector>

namespace tapline::harness {

struct Judgement;
struct Preparation;
struct Rendered;

/// The name of a tap or a node, with where it is written, for errors.
struct PlacedName {
    std::string text;
    Place place;
};

/// The audio that a tap is compared with: another tap, or a file whose path is as written in the scenario.
using AudioReference = std::variant<PlacedName, std::filesystem::path>;

/// One claim about a render. An entry of `expect` makes one for each of its measures. The kinds are listed in
/// `expect/kinds.hpp`.
class Expectation {
public:
    Expectation() = default;
    Expectation(const Expectation&) = delete;
    Expectation& operator=(const Expectation&) = delete;
    virtual ~Expectation() = default;

    /// Reports names that the scenario lacks. The graph is built, but may have errors and stand-ins.
    virtual void check_names(const Preparation& work) const = 0;
    /// Reports what can never be measured. It is called only for a scenario without errors, once its length
    /// and its taps' formats are known.
    virtual void check_plan(const Preparation& /*work*/) const {}
    /// Throws `Error` if audio that it needs cannot be read.
    virtual Judgement judge(const Rendered& render) const = 0;

    /// Whether it looks at this tap, whose audio must then be kept.
    virtual bool measures(const std::string& /*tap*/) const { return false; }
    /// The audio that it requires this tap to equal, if any. A report shows the two side by side.
    virtual std::optional<AudioReference> reference_for(const std::string& /*tap*/) const {
        return std::nullopt;
    }
    /// Whether a program's run must keep a fingerprint of each frame that the program writes.
    virtual bool needs_written_frames() const { return false; }
    /// The files that it reads, as written in the scenario.
    virtual std::vector<std::string> files() const { return {}; }

    /// Where its entry starts. The measures of one entry share this.
    Place place;
    /// It is the first measure of its entry.
    bool starts_entry = true;
    /// Why it is expected to fail, or empty.
    std::string known_failure;
};

/// They never change once they are read, so copies of a scenario share them.
using Expectations = std::vector<std::shared_ptr<const Expectation>>;

} // namespace tapline::harness
