#include "foreign/fixtures.hpp"

#include <tapline/gtest/matchers.hpp>

namespace tapline::test {
namespace {

using namespace tapline::gtest;
using Matchers = Workspace;

/// What a matcher says of a value that fails it.
template <typename Value>
std::string words_of(const testing::Matcher<const Value&>& matcher, const Value& value) {
    testing::StringMatchResultListener listener;
    EXPECT_FALSE(matcher.Matches(value));
    EXPECT_FALSE(matcher.MatchAndExplain(value, &listener));
    return listener.str();
}

TEST_F(Matchers, AScenarioFailsInTheWordsOfTheCommandLine) {
    scenario(through_faulty("none"));
    ASSERT_EQ(tapline({"update"}).status, 0);
    const ScenarioFile file{path("scenarios/a.yaml")};
    EXPECT_THAT(file, matches_golden());
    for (const char* fault : {"block_edges", "crash"}) {
        scenario(through_faulty(fault));
        EXPECT_THAT(words_of(matches_golden(), file),
                    HasSubstr(failures().at(0).at("message").get<std::string>()));
    }
    std::filesystem::create_directory(path("empty"));
    EXPECT_THAT(words_of(matches_golden(), scenarios_in(path("empty")).at(0)),
                HasSubstr("no scenario was found"));
}

TEST_F(Matchers, AudioNullsOnlyWithinItsTolerance) {
    const Audio dry{{random_signal(1000)}};
    Audio wet = UnitUnderTest{"gain", {{"gain", 1}}, {}}.render(dry, 61);
    EXPECT_THAT(wet, nulls_against(dry));
    wet.channels[0][700] += 0.001F;
    EXPECT_THAT(wet, nulls_against(dry, "-59dB"));
    EXPECT_THAT(words_of(nulls_against(dry, "-61dB"), wet),
                HasSubstr("first differs by more than -61.0 dB at frame 700"));
    wet.channels[0].pop_back();
    EXPECT_THAT(words_of(nulls_against(dry, "0dB"), wet), HasSubstr("the audio is 999 frames"));
    const Audio spoilt{{{NAN}}};
    EXPECT_THAT(words_of(nulls_against(spoilt), spoilt), HasSubstr("NaN"));
}

// NOLINTBEGIN(concurrency-mt-unsafe)
TEST_F(Matchers, UpdatingWritesTheGoldenAndStillFails) {
    const Audio audio{{random_signal(100), random_signal(100, 2)}, cd_rate};
    EXPECT_THAT(words_of(matches_golden(path("g/a.wav")), audio), HasSubstr("the golden is missing"));
    ::setenv("TAPLINE_UPDATE", "1", 1);
    EXPECT_THAT(words_of(matches_golden(path("g/a.wav")), audio), HasSubstr("the golden has been written"));
    ::unsetenv("TAPLINE_UPDATE");
    EXPECT_THAT(audio, matches_golden(path("g/a.wav")));
    EXPECT_EQ(read_audio(path("g/a.wav")), audio.channels);
}
// NOLINTEND(concurrency-mt-unsafe)

TEST_F(Matchers, LatencyMustBeDeclaredAndTrue) {
    const UnitUnderTest honest{"delay", {{"time", 64}, {"report_latency", true}}, {}};
    EXPECT_THAT(honest, AllOf(has_latency(64), is_independent_of_block_size(),
                              conforms(can_watch_realtime() ? "realtime_safe" : "reset")));
    EXPECT_THAT(words_of(has_latency(63), honest), HasSubstr("declared 64, measured 64"));
    EXPECT_THAT(words_of(has_latency(0), UnitUnderTest{"delay", {{"time", 64}}, {}}),
                HasSubstr("declared 0, measured 64"));
    EXPECT_THAT(words_of(is_independent_of_block_size(),
                         UnitUnderTest{"lv2", {{"uri", "http://drobilla.net/plugins/mda/Ambience"}}, {}}),
                HasSubstr("its output changes in blocks of"));
}

} // namespace
} // namespace tapline::test
