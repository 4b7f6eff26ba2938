#pragma once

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
namespace tapline::gtest {

struct Audio {
    /// All of one length.
    std::vector<std::vector<float>> channels;
    SampleRate rate;

    /// Throws `Error`.
    static Audio read(const std::filesystem::path& file);
};

/// A type of unit, with its settings.
struct UnitUnderTest {
    /// One of `units`, a built-in type or a plugin format.
    std::string type;
    Settings settings;
    /// They run in the test's process.
    Registry units;
    std::filesystem::path host_program = TAPLINE_HOST_PROGRAM;

    /// A new unit's first output, for as long as the input. Throws `Error`.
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
    /// Types that it can name without a module.
    Registry units = {};
    std::filesystem::path host_program = TAPLINE_HOST_PROGRAM;
    /// Such as "rate=44100"; all of them, unless set.
    std::string matrix_case;
    std::string test_name = "scenario";
};

/// As `tapline run`: its golden and its expectations.
testing::Matcher<const ScenarioFile&> matches_golden();

/// The same bits as a WAV file, or no error above a level such as "-90dB".
testing::Matcher<const Audio&> matches_golden(const std::filesystem::path& wav, const Value& within = 0.0);
testing::Matcher<const Audio&> nulls_against(Audio reference, const Value& within = 0.0);

/// It declares this many frames at 48000 Hz, and an impulse bears that out.
testing::Matcher<const UnitUnderTest&> has_latency(double frames);
/// To the bit.
testing::Matcher<const UnitUnderTest&> is_independent_of_block_size();
/// Passes one of the checks of `tapline conform`, with no warning.
testing::Matcher<const UnitUnderTest&> conforms(const std::string& check);

/// For `testing::ValuesIn`. If there are none, it gives the folder itself, which fails to match.
std::vector<ScenarioFile> scenarios_in(const std::filesystem::path& folder, const Registry& units = {},
                                       const std::filesystem::path& host_program = TAPLINE_HOST_PROGRAM);
std::string scenario_name(const testing::TestParamInfo<ScenarioFile>& test);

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
