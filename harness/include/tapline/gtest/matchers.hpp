#pragma once

#include <tapline/gtest/claim.hpp>
#include <tapline/unit/registry.hpp>

#include <gmock/gmock.h>

#include <filesystem>

#ifndef TAPLINE_HOST_PROGRAM
#define TAPLINE_HOST_PROGRAM ""
#endif

/// Matchers for GoogleTest, which fail with the words of the command line.
///
/// With `TAPLINE_UPDATE=1`, `matches_golden` writes a golden that is missing or differs, and still fails, so
/// that no setting can make a run pass.
///
/// A matcher does its work on the thread that asks it. A wrong call, such as for an unknown check, fails the
/// test even under `Not`.
namespace tapline::gtest {

struct Audio {
    /// Every channel must have the same length.
    std::vector<std::vector<float>> channels;
    SampleRate rate;

    /// Reads a whole audio file. Throws `Error` if it cannot.
    static Audio read(const std::filesystem::path& file);
};

/// A type of unit, with its settings.
struct UnitUnderTest {
    /// One of `units`, a built-in type or a plugin format.
    std::string type;
    Settings settings;
    /// Types that are part of the test program, and run in its process.
    Registry units;
    std::filesystem::path host_program = TAPLINE_HOST_PROGRAM;

    /// Plays the input into a new unit, and returns its first output for as long as the input lasts. Throws
    /// `Error` if the unit cannot be made, or fails.
    Audio render(const Audio& input, FrameCount block_size = 512) const;
};

/// For a class with a static `describe()` and a constructor that takes `Settings`.
template <typename Type>
UnitUnderTest unit_under_test(Settings settings = {}) {
    UnitUnderTest subject{Type::describe().type, std::move(settings), {}};
    subject.units.add<Type>();
    return subject;
}

struct ScenarioFile {
    std::filesystem::path path;
    /// Types that the scenario can name without a module.
    Registry units = {};
    std::filesystem::path host_program = TAPLINE_HOST_PROGRAM;
    /// One case of a matrix, such as "rate=44100". Unless set, every case is run.
    std::string matrix_case;
    std::string test_name = "scenario";
};

namespace detail {

Claim<ScenarioFile> matches_golden();
Claim<Audio> matches_golden(const std::filesystem::path& wav, const Value& within);
Claim<Audio> nulls_against(Audio reference, const Value& within);
Claim<UnitUnderTest> has_latency(double frames);
Claim<UnitUnderTest> conforms(const std::string& check);

} // namespace detail

/// Matches if `tapline run` would pass the scenario on its golden and its expectations.
inline testing::Matcher<const ScenarioFile&> matches_golden() {
    return detail::ClaimMatcher{detail::matches_golden()};
}

/// These match audio that has the same bits as the WAV file or the reference, or no error above a level such
/// as "-90dB".
inline testing::Matcher<const Audio&> matches_golden(const std::filesystem::path& wav,
                                                     const Value& within = 0.0) {
    return detail::ClaimMatcher{detail::matches_golden(wav, within)};
}
inline testing::Matcher<const Audio&> nulls_against(Audio reference, const Value& within = 0.0) {
    return detail::ClaimMatcher{detail::nulls_against(std::move(reference), within)};
}

/// Matches a unit that declares this many frames of latency at 48000 Hz, if an impulse confirms it.
inline testing::Matcher<const UnitUnderTest&> has_latency(double frames) {
    return detail::ClaimMatcher{detail::has_latency(frames)};
}
/// Matches a unit that gives the same bits in blocks of other sizes.
inline testing::Matcher<const UnitUnderTest&> is_independent_of_block_size() {
    return detail::ClaimMatcher{detail::conforms("block_size")};
}
/// Matches a unit that passes this check of `tapline conform` with no warning.
inline testing::Matcher<const UnitUnderTest&> conforms(const std::string& check) {
    return detail::ClaimMatcher{detail::conforms(check)};
}

/// The scenarios in a folder, for `testing::ValuesIn`. If there are none, it gives the folder itself, which
/// fails to match.
std::vector<ScenarioFile> scenarios_in(const std::filesystem::path& folder, const Registry& units = {},
                                       const std::filesystem::path& host_program = TAPLINE_HOST_PROGRAM);
/// Names a test after its scenario, for `INSTANTIATE_TEST_SUITE_P`.
inline std::string scenario_name(const testing::TestParamInfo<ScenarioFile>& test) {
    return test.param.test_name;
}

/// GoogleTest prints the values with these.
void PrintTo(const Audio& audio, std::ostream* out);
void PrintTo(const UnitUnderTest& unit, std::ostream* out);
void PrintTo(const ScenarioFile& scenario, std::ostream* out);

} // namespace tapline::gtest

/// Makes a test of each scenario in a folder. The arguments after the name are those of `scenarios_in`.
// NOLINTBEGIN(bugprone-macro-parentheses): the argument is a name.
#define TAPLINE_SCENARIO_TESTS(Suite, ...)                                                                   \
    using Suite = ::testing::TestWithParam<::tapline::gtest::ScenarioFile>;                                  \
    TEST_P(Suite, Passes) {                                                                                  \
        EXPECT_THAT(GetParam(), ::tapline::gtest::matches_golden());                                         \
    }                                                                                                        \
    INSTANTIATE_TEST_SUITE_P(, Suite, ::testing::ValuesIn(::tapline::gtest::scenarios_in(__VA_ARGS__)),      \
                             ::tapline::gtest::scenario_name)
// NOLINTEND(bugprone-macro-parentheses)
