#pragma once

#include <gtest/gtest.h>

#include <functional>
#include <memory>
#include <string>
#include <utility>

// What the matchers are made of. Nothing here is for users.
namespace tapline::gtest::detail {

/// Returns an error's message as the command line would print it.
std::string explained(const std::exception& error);

template <typename Tested>
struct Claim {
    std::string words;
    /// Returns what is wrong with a value, or an empty text.
    std::function<std::string(const Tested&)> complaint;
};

/// Makes a matcher of a claim. It is compiled with the user's own version of GoogleTest.
template <typename Tested>
class ClaimMatcher {
public:
    using is_gtest_matcher = void; // NOLINT(readability-identifier-naming)

    explicit ClaimMatcher(Claim<Tested> claim) : claim_(std::move(claim)) {}

    // NOLINTBEGIN(readability-identifier-naming)
    bool MatchAndExplain(const Tested& tested, std::ostream* out) const {
        // GoogleTest asks a second time for the words, and an update would have changed the answer by then.
        const std::string words =
            out != nullptr && unexplained_->first == &tested ? unexplained_->second : ask(tested);
        *unexplained_ = {out == nullptr && !words.empty() ? &tested : nullptr, words};
        if (out != nullptr && !words.empty()) {
            *out << "\n" << words;
        }
        return words.empty();
    }
    void DescribeTo(std::ostream* out) const { *out << claim_.words; }
    void DescribeNegationTo(std::ostream* out) const { *out << "not: " << claim_.words; }
    // NOLINTEND(readability-identifier-naming)

private:
    std::string ask(const Tested& tested) const {
        try {
            return claim_.complaint(tested);
        } catch (const std::exception& error) {
            // A wrong call must fail the test under `Not` too.
            ADD_FAILURE() << explained(error);
            return explained(error);
        }
    }

    using Answer = std::pair<const Tested*, std::string>;

    Claim<Tested> claim_;
    std::shared_ptr<Answer> unexplained_ = std::make_shared<Answer>();
};

} // namespace tapline::gtest::detail
