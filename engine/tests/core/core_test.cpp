#include "support/support.hpp"

#include <tapline/core/wording.hpp>

namespace tapline::test {
namespace {

TEST(Time, SecondsBecomeFramesExactly) {
    EXPECT_EQ(Duration::seconds(7, 10).frames(cd_rate), 30870);
    EXPECT_EQ(Duration::seconds(3090).frames(cd_rate), 136269000);
    EXPECT_EQ(Duration{4800}.frames(cd_rate), 4800);
}

TEST(Time, HalvesRoundUp) {
    EXPECT_EQ(Duration::seconds(5, 1000).frames(cd_rate), 221);
    EXPECT_EQ(Duration::seconds(15, 1000).frames(cd_rate), 662);
    EXPECT_EQ(Duration::seconds(4999, 1000000).frames(cd_rate), 220);
}

TEST(Time, RescalingRoundsTheSameWayOnBothSidesOfZero) {
    EXPECT_EQ(rescale(SampleTime{7938000}, cd_rate, studio_rate, Rounding::down), SampleTime{8640000});
    EXPECT_EQ(rescale(SampleTime{-1}, cd_rate, studio_rate, Rounding::down), SampleTime{-2});
    EXPECT_EQ(rescale(SampleTime{-1}, cd_rate, studio_rate, Rounding::up), SampleTime{-1});
    EXPECT_EQ(rescale(SampleTime{1}, cd_rate, studio_rate, Rounding::up), SampleTime{2});
}

TEST(Time, HostTimeIsRoundedOnce) {
    EXPECT_EQ(elapsed_at(SampleTime{1102}, cd_rate).count(), 24988662);
    EXPECT_EQ(elapsed_at(SampleTime{1102 * 100000}, cd_rate).count(), 2498866213152);
    EXPECT_EQ(elapsed_at(SampleTime{44100LL * 86400 * 365}, cd_rate), std::chrono::days{365});
}

TEST(Wording, SuggestsTheNearestNameOrListsThemAll) {
    const std::vector<std::string> names{"frequency", "gain", "q"};
    EXPECT_EQ(suggest("frequncy", names), "did you mean 'frequency'?");
    EXPECT_EQ(suggest("gian", names), "did you mean 'gain'?");
    EXPECT_EQ(suggest("FREQ", names), "did you mean 'frequency'?");
    EXPECT_EQ(suggest("x", names), "choose from frequency, gain, q");
}

TEST(AudioBuffer, ACopyHasItsOwnSamples) {
    AudioBuffer original(2, 3);
    original.channel(1)[2] = 7;
    const AudioBuffer duplicate = original;
    silence(original.view());
    EXPECT_THAT(Signal(duplicate.channel(1).begin(), duplicate.channel(1).end()), ElementsAre(0, 0, 7));
    EXPECT_EQ(duplicate.view().after(2).channel(1).front(), 7);
}

} // namespace
} // namespace tapline::test
