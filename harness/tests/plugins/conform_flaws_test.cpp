#include "plugins/conforming.hpp"

namespace tapline::test {
namespace {

class ConformClap : public Conforming {
protected:
    Checks flawed(const std::string& id, std::vector<std::string> arguments = {}) const {
        arguments.insert(arguments.begin(), {"clap:" + fixture("flawed.clap"), "--id", id});
        return conform(arguments);
    }

    void expect_warning(const Breakage& breakage) const {
        const Json check = flawed(breakage.fault, {"--check", breakage.check}).at(breakage.check);
        EXPECT_EQ(check.at("status"), "warning") << breakage.fault;
        EXPECT_THAT(message_of(check), HasSubstr(breakage.words));
    }
};

TEST_F(ConformClap, ASoundPluginPassesEveryCheckThatAppliesToIt) {
    TAPLINE_NEEDS_WATCHED_CALLS()
    const Checks checks = flawed("sound");
    EXPECT_THAT(with_status(checks, "failed"), IsEmpty());
    EXPECT_THAT(with_status(checks, "warning"), IsEmpty());
    EXPECT_THAT(with_status(checks, "skipped"),
                ElementsAre("conversion", "midi_output", "parameter_calls", "zero_length"));
    // They are mono, and both widths without the side chain.
    EXPECT_THAT(message_of(checks.at("layouts")), HasSubstr("3 other layouts"));
}

TEST_F(ConformClap, ANoteThatIsNotSampleAccurateIsOnlyAWarning) {
    // The trial's first note is at frame 100 of the first block.
    expect_warning({"starts_notes_early", "events_in_blocks", "100 frames early"});
}

TEST_F(ConformClap, ALatencyMustFollowTheLookahead) {
    const Json check = flawed("hides_lookahead", {"--check", "latency"}).at("latency");
    EXPECT_THAT(message_of(check), HasSubstr("with 'Lookahead' at 0.75, declared 0, measured 500"));
    expect_reproduced(check);
}

TEST_F(ConformClap, WhatTheFormatOnlyAdvisesIsAWarning) {
    for (const auto& [id, words] : {std::pair{"asks_no_rescan", "asks for no rescan"},
                                    {"takes_longer_ids", "an id that it does not list"},
                                    {"mislists_layout", "other audio ports than it lists"},
                                    {"asks_too_early", "before it is initialised"},
                                    {"lacks_callback", "on_main_thread"}}) {
        expect_warning({id, "host_contract", words});
    }
}

TEST_F(ConformClap, AStateThatComesBackInAnotherOrderIsAWarning) {
    expect_warning({"reorders_state", "state", "in another order"});
}

TEST_F(ConformClap, AParameterThatOnlyABlockCanSetIsAWarning) {
    expect_warning(
        {"flushes_only_gain", "parameter_changes", "'Hum' takes no new value while the plugin is stopped"});
}

TEST_F(ConformClap, ACrashForWantOfACookieNamesIt) {
    EXPECT_THAT(message_of(flawed("needs_cookies", {"--check", "unusual_events"}).at("unusual_events")),
                HasSubstr("without a cookie"));
}

TEST_F(ConformClap, ThePresetFilesOfAFolderAreFoundByTheirExtension) {
    const auto presets = [&] {
        return conform({"clap:" + fixture("flawed.clap"), "--check", "presets"},
                       {"TAPLINE_FLAWED_PRESETS=" + path("presets").string()})
            .at("presets");
    };
    // The folder does not exist yet.
    EXPECT_EQ(presets().at("status"), "passed");
    write("presets/good.gain", "");
    write("presets/bad.txt", "");
    EXPECT_EQ(presets().at("status"), "passed");
    write("presets/deeper/bad.gain", "");
    EXPECT_THAT(message_of(presets()), testing::ContainsRegex("refuses its own preset '.*/deeper/bad.gain'"));
}

TEST_F(ConformClap, ABrokenRuleOfTheFormatFails) {
    expect_reproduced(
        conform({"clap:" + fixture("witnesses.clap"), "--id", "sloppy", "--check", "host_contract"})
            .at("host_contract"));
}

class FlawedClap : public ConformClap, public testing::WithParamInterface<Breakage> {};

TEST_P(FlawedClap, FailsItsCheckAndNoOther) {
    const Checks checks = flawed(GetParam().fault, without_slow_checks());
    EXPECT_THAT(with_status(checks, "failed"), ElementsAre(GetParam().check));
    const Json& check = checks.at(GetParam().check);
    EXPECT_THAT(message_of(check), HasSubstr(GetParam().words));
    expect_reproduced(check);
    edit(check.at("scenario"), '"' + GetParam().fault + '"', "sound");
    EXPECT_EQ(tapline({"run", check.at("scenario")}).status, 0);
}

INSTANTIATE_TEST_SUITE_P(Each, FlawedClap,
                         testing::ValuesIn(std::vector<Breakage>{
                             {"crashes_in_mono", "layouts", "{in0: 1, in1: 1, out0: 1}"},
                             {"needs_side_chain", "layouts", "{in0: 2, out0: 2} and no side chain"},
                             {"clears_output_first", "in_place", "share their buffers"},
                             {"clears_doubles_first", "in_place", "of 64-bit samples"},
                             {"adds_to_output", "stale_outputs", "old samples"},
                             {"wrong_doubles", "doubles", "dB louder"},
                             {"crashes_offline", "offline", "SIGSEGV"},
                             {"needs_transport", "no_transport", "SIGSEGV"},
                             {"nan_in_loops", "transport", "NaN at frame 8000"},
                             {"crashes_inside_block", "events_in_blocks", "SIGSEGV"},
                             {"drops_late_changes", "events_in_blocks", "loses changes"},
                             {"changes_latency", "host_contract", "asks for no restart"},
                             {"crashes_on_top_key", "midi_input", "90 7F 7F"},
                             {"crashes_in_text", "parameter_text", "converting 0 for 'Gain'"},
                             {"crashes_on_typed_text", "parameter_text", "converting '' for 'Gain'"},
                             {"misreads_text", "parameter_text", "as '0.02', reads that as 0.0002"},
                             {"needs_cookies", "unusual_events", "SIGSEGV"},
                             {"drops_without_cookie", "unusual_events", "changes on events without a cookie"},
                             {"shows_latin_text", "parameter_text", "no valid UTF-8"},
                             {"halves_in_flush", "parameter_changes", "leaves 'Gain' at"},
                             {"counts_loads", "state", "saves another"},
                             {"refuses_state", "state", "refuses the state"},
                             {"masks_input", "host_contract", "writes to an input buffer"},
                             {"ignores_flush", "parameter_changes", "is stopped"},
                             {"ignores_state", "state", "is 0.5 once that is restored"},
                             {"saves_only_gain", "state", "'Hum' was"},
                             {"only_shows_state", "state", "sounds like a fresh one"},
                             {"coarsens_state", "state", "sounds different"},
                             {"reads_once", "short_streams", "comes back changed"},
                             {"writes_once", "short_streams", "comes back changed"},
                             {"trusts_state", "bad_state", "cut short"},
                             {"races_with_state", "state_calls", "SIGSEGV"},
                             {"keeps_first_rate", "rate_change", "SIGSEGV"},
                             {"has_fixed_buffer", "large_blocks", "SIGSEGV"},
                             {"crashes_on_modulation", "modulation", "SIGSEGV"},
                             {"nan_on_note_value", "modulation", "NaN"},
                             {"crashes_on_wildcard", "modulation", "SIGSEGV"},
                             {"nan_on_tuning", "modulation", "NaN"},
                             {"crashes_in_preset", "presets", "preset 2 of 2, 'Loud'"},
                             {"refuses_preset", "presets", "refuses its own preset 'Loud'"},
                             {"lists_nameless_preset", "presets", "a load key and no name"},
                             {"lists_relative_folder", "presets", "neither an absolute path"},
                             {"renames_provider", "presets", "another descriptor"},
                             {"scales_input", "host_contract", "writes to an input buffer"},
                             {"returns_nonsense", "host_contract", "CLAP does not define"},
                             {"overruns", "host_contract", "past the end"}}),
                         [](const auto& test) { return test.param.fault; });

} // namespace
} // namespace tapline::test
