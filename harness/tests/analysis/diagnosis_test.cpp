#include "analysis/injector.hpp"

namespace tapline::test {

using namespace harness;
using testing::AnyOf;

namespace {

class Diagnosing : public DiagnosingPairs, public testing::WithParamInterface<std::string> {
protected:
    /// The test fails if any cause is wrong, or if under 95% of the faults are named with their size.
    void try_out(const std::vector<std::vector<std::string>>& mixes, unsigned seeds) const {
        std::string missed;
        unsigned named = 0;
        for (unsigned seed = 1; seed <= seeds * mixes.size(); ++seed) {
            Injector injector((seed * 7919) +
                              static_cast<unsigned>(testing::UnitTest::GetInstance()->random_seed() *
                                                    (GTEST_FLAG_GET(shuffle) ? 1 : 0)));
            const Channels golden = injector.source(GetParam());
            Channels actual = golden;
            std::vector<Wanted> faults;
            std::string story = "seed " + std::to_string(seed);
            for (const std::string& fault : mixes[seed % mixes.size()]) {
                story += ", " + fault +
                         testing::PrintToString(faults.emplace_back(injector.inject(fault, actual)).figures);
            }
            const std::vector<Cause> found = causes(golden, actual);
            story += ": " + in_words(found) + "\n";
            for (const Cause& cause : found) {
                const bool is_vague =
                    cause.kind == "other" || (cause.kind == "length" && actual[0].size() != golden[0].size());
                EXPECT_TRUE(is_vague || std::ranges::count(faults, cause.kind, &Wanted::kind) > 0) << story;
            }
            const bool is_named =
                found.size() == faults.size() && std::ranges::all_of(faults, [&](const Wanted& fault) {
                    return std::ranges::any_of(found, [&](const Cause& cause) { return says(cause, fault); });
                });
            named += is_named ? 1 : 0;
            missed += is_named ? "" : story;
        }
        std::cout << named << " of " << seeds * mixes.size() << " named\n" << missed;
        EXPECT_GE(named * 100, seeds * mixes.size() * 95);
    }
};

TEST_P(Diagnosing, NamesEachFaultWithItsSize) {
    try_out({{"shift"},
             {"fractional_shift"},
             {"gain"},
             {"polarity"},
             {"channel_swap"},
             {"dropout"},
             {"click"},
             {"slip"},
             {"drift"},
             {"dc_offset"},
             {"clipping"},
             {"length"},
             {"format"},
             {"rounding"},
             {"non_finite"},
             {"other"}},
            8);
}

TEST_P(Diagnosing, NamesTwoFaultsAtOnce) {
    try_out({{"shift", "gain"},
             {"shift", "polarity"},
             {"shift", "channel_swap"},
             {"shift", "dropout"},
             {"shift", "click"},
             {"shift", "dc_offset"},
             {"shift", "clipping"},
             {"gain", "polarity"},
             {"gain", "dropout"},
             {"gain", "click"},
             {"gain", "clipping"},
             {"gain", "dc_offset"},
             {"gain", "slip"},
             {"gain", "length"},
             {"gain", "drift"},
             {"channel_swap", "gain"},
             {"dropout", "click"},
             {"click", "dc_offset"},
             {"clipping", "click"},
             {"slip", "click"},
             {"fractional_shift", "polarity"},
             {"fractional_shift", "channel_swap"}},
            3);
}

using Diagnosis = Diagnosing;

TEST_F(Diagnosis, CopesWithImpulsesSilenceAndNothing) {
    const auto padded = [](Signal start) {
        start.resize(5000);
        return Channels{start};
    };
    const auto words = [&](const Channels& golden, const Channels& actual) {
        return in_words(causes(golden, actual));
    };
    EXPECT_EQ(words(padded({1}), padded({0, 0, 1})), "2 frames late");
    EXPECT_EQ(words(padded({1}), padded({0.5})), "6.02 dB quieter");
    EXPECT_EQ(causes(padded({0.5, 0.3F, 0.1F, 0.05F}), padded({0.1F, 0.6F, 0.3F, 0.3F})).back().kind,
              "response");
    EXPECT_EQ(words(padded({}), padded({0, 0, 0.5})), "a click of -6.0 dB at frame 2");
    EXPECT_EQ(words(padded({}), {Signal(5000, 0.25)}), "a DC offset of 0.25");
    EXPECT_EQ(words({Signal(5000, 0.5)}, {Signal(5000, 0.25)}), "6.02 dB quieter");
    EXPECT_EQ(words({random_signal(5000)}, padded({})), "a dropout of 5000 frames at frame 0");
    EXPECT_EQ(words(padded({}), padded({-0.0F})), "zeros of the other sign");
    EXPECT_EQ(words(padded({1}), {{}}), "5000 frames shorter");
    EXPECT_EQ(words({{0.5}}, {{-0.5}}), "inverted");
    EXPECT_EQ(words({{}}, {{}}), "");
}

TEST_F(Diagnosis, DoesNotShiftAToneUntilItsFaultIsOutOfView) {
    for (const double hz : {440.0, 1000.0}) {
        const auto shaped = [&](const std::function<double(double)>& level, double late = 0) {
            return Channels{to_floats(tabulate(24000 + static_cast<std::size_t>(late), [&](double frame) {
                return frame < late ? 0 : level(frame) * tone(hz, (frame - late) / 48000) / 2;
            }))};
        };
        const Channels plain = shaped([](double) { return 1; });
        for (const double fade : {24.0, 240.0, 2400.0}) {
            EXPECT_THAT(
                causes(plain, shaped([&](double frame) { return std::min(1.0, frame / (fade + 20)); }))
                    .at(0)
                    .kind,
                AnyOf("envelope", "other"));
            EXPECT_THAT(causes(plain, shaped([&](double frame) {
                                   return std::min(1.0, (24000 - frame) / (fade + 20));
                               }))
                            .at(0)
                            .kind,
                        AnyOf("envelope", "other"));
        }
        EXPECT_EQ(in_words(causes(plain, shaped([](double) { return -1; }, 100))),
                  "100 frames late, and inverted");
    }
}

INSTANTIATE_TEST_SUITE_P(In, Diagnosing, testing::Values("speech", "noise", "tones"),
                         [](const auto& test) { return test.param; });

} // namespace
} // namespace tapline::test
