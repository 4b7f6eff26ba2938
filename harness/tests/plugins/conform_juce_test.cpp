#include "plugins/conforming.hpp"

namespace tapline::test {
namespace {

class ConformJuce : public Conforming, public testing::WithParamInterface<std::string> {
protected:
    void SetUp() override {
        if (!std::filesystem::exists(fixture("juce"))) {
            GTEST_SKIP() << "this build has no JUCE plugins";
        }
    }

    static std::string spec(const std::string& plugin) {
        return GetParam() + ":" + fixture("juce/" + plugin + "." + GetParam());
    }

    /// Of the checks that the arguments choose, the fault must fail only its own, and so must the saved
    /// scenario.
    void expect_found_by(const std::vector<std::string>& arguments, const Breakage& breakage) const {
        const std::vector<std::string> environment{"TAPLINE_JUCE_FAULT=" + breakage.fault};
        const Checks checks = conform(arguments, environment);
        EXPECT_THAT(with_status(checks, "failed"), ElementsAre(breakage.check)) << breakage.fault;
        EXPECT_THAT(message_of(checks.at(breakage.check)), HasSubstr(breakage.words));
        expect_reproduced(checks.at(breakage.check), environment);
    }

    void expect_found(const Breakage& breakage) const {
        expect_found_by({spec("Effect"), "--check", breakage.check}, breakage);
    }

    /// For a fault in code that several checks might reach.
    void expect_found_alone(const Breakage& breakage) const {
        expect_found_by(without_slow_checks({spec("Effect")}), breakage);
    }
};

TEST_P(ConformJuce, TheCorrectEffectPasses) {
    const Checks checks = conform({spec("Effect")});
    EXPECT_THAT(with_status(checks, "failed"), IsEmpty());
    EXPECT_THAT(with_status(checks, "warning"), testing::IsSubsetOf({"realtime_safe"}));
    EXPECT_THAT(with_status(checks, "passed"), testing::IsSupersetOf({"state", "bad_state", "layouts",
                                                                      "latency", "automation", "in_place"}));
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

TEST_P(ConformJuce, EachPlantedFaultFailsItsCheck) {
    expect_found_alone({"ignores_state", "state", "once that is restored"});
    expect_found({"crashes_on_cut_state", "bad_state", "SIGSEGV"});
    expect_found({"crashes_without_playhead", "no_transport", "SIGSEGV"});
    expect_found({"hides_latency", "latency", "declared 0, measured 64"});
    expect_found({"allocates", "realtime_safe", "malloc"});
    // JUCE's LV2 build has one layout, no text and only floats.
    if (GetParam() == "vst3") {
        expect_found_alone({"crashes_in_mono", "layouts", "in0: 1"});
        expect_found_alone({"crashes_in_text", "parameter_text", "for 'Drive'"});
        expect_found({"wrong_doubles", "doubles", "6.0 dB quieter"});
    }
}

TEST_P(ConformJuce, ABareNumberThatIsShownAsAnotherGetsAWarning) {
    const Outcome outcome = tapline({"conform", spec("Effect"), "--check", "load", "--param", "Gain=0.5"});
    // Half of the range from -48 to 24 dB is -12 dB. The LV2 build takes decibels.
    EXPECT_EQ(outcome.err.find("-12") != std::string::npos, GetParam() == "vst3") << outcome.err;
}

INSTANTIATE_TEST_SUITE_P(Each, ConformJuce, testing::Values("vst3", "lv2"),
                         [](const auto& test) { return test.param; });

} // namespace
} // namespace tapline::test
