#include "plugins/conforming.hpp"

namespace tapline::test {
namespace {

class WithJuce : public Conforming {
protected:
    void SetUp() override {
        if (!std::filesystem::exists(fixture("juce"))) {
            GTEST_SKIP() << "this build has no JUCE plugins";
        }
    }

    static std::string spec_of(const std::string& plugin, const std::string& format) {
        return format + ":" + fixture("juce/" + plugin + "." + format);
    }
};

class ConformJuce : public WithJuce, public testing::WithParamInterface<std::string> {
protected:
    static std::string spec(const std::string& plugin) { return spec_of(plugin, GetParam()); }
};

TEST_P(ConformJuce, TheCorrectEffectPasses) {
    const Checks checks = conform({spec("Effect")});
    EXPECT_THAT(with_status(checks, "failed"), IsEmpty());
    EXPECT_THAT(with_status(checks, "warning"), testing::IsSubsetOf({"realtime_safe"}));
    EXPECT_THAT(with_status(checks, "passed"), testing::IsSupersetOf({"state", "bad_state", "layouts",
                                                                      "latency", "automation", "in_place"}));
    // JUCE's LV2 wrapper passes no reset on, so there the check could not fail.
    EXPECT_EQ(checks.at("reset").at("status"), GetParam() == "lv2" ? "skipped" : "passed");
}

TEST_P(ConformJuce, TheCorrectSynthPasses) {
    // Thousands of blocks are slow with a parameter for each MIDI controller, so only the LV2 build gets
    // them.
    const Checks checks =
        conform(GetParam() == "lv2" ? std::vector{spec("Synth")}
                                    : std::vector<std::string>{spec("Synth"), "--skip", "block_size"});
    EXPECT_THAT(with_status(checks, "failed"), IsEmpty());
    EXPECT_THAT(with_status(checks, "warning"), testing::IsSubsetOf({"realtime_safe"}));
    EXPECT_THAT(with_status(checks, "passed"),
                testing::IsSupersetOf({"state", "midi_input", "events_in_blocks"}));
}

TEST_P(ConformJuce, ALatencyMayBeReportedLate) {
    for (const std::string way : {"posted_latency", "timed_latency"}) {
        const Json check =
            conform({spec("Effect"), "--check", "latency"}, {"TAPLINE_JUCE_SHOW=" + way}).at("latency");
        EXPECT_EQ(check.at("status"), "passed") << check;
    }
}

TEST_P(ConformJuce, AValueOnTheEdgeOfTwoStepsSurvivesTheState) {
    // That is 429.5 samples, which the plugin rounds up. Six digits of the share fall short of it.
    scenario("duration: 2000\ngolden: none\nnodes:\n  hiss: {type: noise, channels: 2}\n  dut: {type: " +
             GetParam() + ", path: " + fixture("juce/Effect." + GetParam()) + R"(}
connect: [hiss -> dut -> output]
events: [{at: 0, set: dut.Lookahead, to: {normalized: 0.8388671875}}]
expect: [{node: dut, conforms: state}])");
    EXPECT_THAT(failures(), IsEmpty());
}

TEST_P(ConformJuce, ABareNumberThatIsShownAsAnotherGetsAWarning) {
    const Outcome outcome = tapline({"conform", spec("Effect"), "--check", "load", "--param", "Gain=0.5"});
    // Half of the range from -48 to 24 dB is -12 dB. The LV2 build takes decibels.
    EXPECT_EQ(outcome.err.find("-12") != std::string::npos, GetParam() == "vst3") << outcome.err;
}

INSTANTIATE_TEST_SUITE_P(Each, ConformJuce, testing::Values("vst3", "lv2"),
                         [](const auto& test) { return test.param; });

class FaultyJuce : public WithJuce, public testing::WithParamInterface<std::tuple<std::string, Breakage>> {};

TEST_P(FaultyJuce, FailsItsCheckAndNoOther) {
    const auto& [format, breakage] = GetParam();
    const std::vector<std::string> environment{"TAPLINE_JUCE_FAULT=" + breakage.fault};
    const Checks checks = conform({spec_of("Effect", format)}, environment);
    EXPECT_THAT(with_status(checks, "failed"), ElementsAre(breakage.check));
    EXPECT_THAT(message_of(checks.at(breakage.check)), HasSubstr(breakage.words));
    expect_reproduced(checks.at(breakage.check), environment);
}

const auto name_of_fault = [](const auto& test) {
    return std::get<0>(test.param) + "_" + std::get<1>(test.param).fault;
};

INSTANTIATE_TEST_SUITE_P(InBothFormats, FaultyJuce,
                         testing::Combine(testing::Values("vst3", "lv2"),
                                          testing::ValuesIn(std::vector<Breakage>{
                                              {"ignores_state", "state", "once that is restored"},
                                              {"crashes_on_cut_state", "bad_state", "SIGSEGV"},
                                              {"crashes_without_playhead", "no_transport", "SIGSEGV"},
                                              {"hides_latency", "latency", "declared 0, measured 64"},
                                              {"allocates", "realtime_safe", "malloc"}})),
                         name_of_fault);

// JUCE's LV2 build has one layout, no text, no controller and only floats. It is also prepared only once,
// with the defaults.
INSTANTIATE_TEST_SUITE_P(InOneFormat, FaultyJuce,
                         testing::Combine(testing::Values("vst3"),
                                          testing::ValuesIn(std::vector<Breakage>{
                                              {"keeps_first_latency", "latency",
                                               "while it renders, declared 0, measured 384"},
                                              {"crashes_in_mono", "layouts", "in0: 1"},
                                              {"crashes_in_text", "parameter_text", "for 'Drive'"},
                                              {"wrong_doubles", "doubles", "6.0 dB quieter"},
                                              {"races_in_listener", "parameter_calls", "SIGSEGV"}})),
                         name_of_fault);

} // namespace
} // namespace tapline::test
