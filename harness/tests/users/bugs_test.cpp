#include "plugins/conforming.hpp"

namespace tapline::test {
namespace {

class UsersBugs : public Conforming {
protected:
    /// `subject` is a type of the buggy module, perhaps with a space and one `NAME=VALUE` after it.
    Json check_of(const std::string& subject, const std::string& check,
                  const std::string& timeout = "600s") const {
        const std::size_t space = std::min(subject.find(' '), subject.size());
        std::vector<std::string> arguments{"unit:" + subject.substr(0, space),
                                           "--module",
                                           fixture("libbuggy.so"),
                                           "--check",
                                           check,
                                           "--timeout",
                                           timeout};
        if (space < subject.size()) {
            arguments.insert(arguments.end(), {"--param", subject.substr(space + 1)});
        }
        return conform(arguments).at(check);
    }
};

TEST_F(UsersBugs, EachFailsItsCheckAndLeavesAScenarioThatShowsIt) {
    for (const auto& [subject, id, words] : std::vector<Breakage>{
             {"overflows", "large_blocks", "in blocks of 16384 frames"},
             {"skips", "large_blocks", "at frame 4096"},
             {"wraps", "large_blocks", "its output changes, which it does not in blocks of up to 4096"},
             {"keeps_phase", "reset", "after a reset"},
             {"keeps_line", "reset", "with 'level' at 0.625, its output changes after a reset"},
             {"sticks", "tail", "stays above -60 dB for at least"},
             {"hides_lookahead", "latency", "with 'lookahead' at 75, declared 10, measured 75"},
             {"keeps_last", "reset", "1 sample in all"},
             {"interpolator lapse=stale_history", "reset", "after a reset"},
             {"interpolator lapse=no_flush", "conversion", "is not flushed to the end"},
             {"interpolator lapse=wrong_ratio", "conversion", "come out as 88211.7, which should be 88202.8"},
             {"interpolator lapse=lost_fraction", "block_size", "in blocks of 64 frames"},
             {"interpolator latency=2", "latency", "declared 2, measured 0 frames"}}) {
        SCOPED_TRACE(subject);
        // A sanitizer around the whole suite would take that overflow for one of Tapline's.
        if (subject == "overflows" && !can_watch_realtime()) {
            continue;
        }
        const Json check = check_of(subject, id);
        EXPECT_THAT(message_of(check), HasSubstr(words));
        expect_reproduced(check);
    }
}

TEST_F(UsersBugs, TheSameCodeWithoutItsBugPasses) {
    for (const auto& [subject, id] :
         std::vector<std::pair<std::string, std::string>>{{"roomy", "large_blocks"},
                                                          {"tremolo", "reset"},
                                                          {"echo", "reset"},
                                                          {"echo", "parameters_act"},
                                                          {"keeps_line level=0", "reset"},
                                                          {"doubler", "reset"},
                                                          {"organ", "tail"},
                                                          {"lookahead", "latency"},
                                                          {"interpolator", "reset"},
                                                          {"interpolator", "conversion"},
                                                          {"interpolator", "block_size"},
                                                          {"interpolator", "latency"}}) {
        EXPECT_EQ(check_of(subject, id).at("status"), "passed") << subject << " " << id;
    }
}

TEST_F(UsersBugs, AResetThatOnlyEndsTheFirstGlideIsAWarning) {
    const Json check = check_of("glides_at_first", "reset");
    EXPECT_EQ(check.at("status"), "warning");
    EXPECT_THAT(message_of(check), HasSubstr("glides only in a new instance"));
    EXPECT_EQ(
        conform({"lv2:http://gareus.org/oss/lv2/phaserotate", "--check", "reset"}).at("reset").at("status"),
        "warning");
}

TEST_F(UsersBugs, AnUnstableFilterIsAWarningBeforeItOverflows) {
    const Json check = check_of("hides_lookahead", "parameter_ranges");
    EXPECT_EQ(check.at("status"), "warning");
    EXPECT_THAT(message_of(check), HasSubstr("passes +140 dB"));
}

TEST_F(UsersBugs, AModulesFirstNoticeAndFirstKernelAllocateNothing) {
    TAPLINE_NEEDS_WATCHED_CALLS()
    EXPECT_EQ(check_of("doubler", "realtime_safe").at("status"), "passed");
}

TEST_F(UsersBugs, OnlyTheParameterThatIsNeverReadIsNamed) {
    const Json check = check_of("shaper", "parameters_act");
    EXPECT_EQ(check.at("status"), "warning");
    EXPECT_THAT(message_of(check), StartsWith("'tone' changes nothing"));
}

TEST_F(UsersBugs, ASwitchToASideChainIsSeenToAct) {
    EXPECT_EQ(
        conform({"lv2:urn:zamaudio:ZamComp", "--check", "parameters_act"}).at("parameters_act").at("status"),
        "passed");
}

TEST_F(UsersBugs, OurOwnConverterPassesTheChecksOfConverters) {
    for (const std::string prime : {"pre", "normal", "none"}) {
        const Checks checks = conform({"unit:converter", "--param", "sample_rate=44100", "--param",
                                       "prime=" + prime, "--check", "latency", "--check", "conversion"});
        EXPECT_THAT(with_status(checks, "passed"), ElementsAre("conversion", "latency", "load"));
        EXPECT_NEAR(checks.at("latency").at("measured").get<double>(),
                    checks.at("latency").at("declared").get<double>(), 0.02);
    }
}

TEST_F(UsersBugs, ACrashNamesItsCauseAndTheUsersFunctionWithItsLine) {
    TAPLINE_NEEDS_WATCHED_CALLS()
    const std::string source = read_bytes(in_project("harness/fixtures/buggy.cpp"));
    const auto process_at = [&](const std::string& code) {
        const std::string_view before = std::string_view{source}.substr(0, source.find(code));
        return "buggy::Crasher::process (buggy.cpp:" + std::to_string(std::ranges::count(before, '\n') + 1) +
               ")";
    };
    for (const auto& [subject, words] : std::map<std::string, std::string>{
             {"wrapped_crasher",
              "SIGSEGV (Segmentation fault) | it used a null pointer | in " + process_at("*table")},
             {"crasher by=null_data", "it used a null pointer | in " + process_at("*table")},
             {"crasher by=null_call", "it called a null pointer | in " + process_at("callback();")},
             {"crasher by=recursion", "it overflowed its stack | in buggy::Crasher::descend (buggy.cpp:"},
             {"crasher by=abort", "in abort | from " + process_at("std::abort")},
             {"crasher by=exit", "status 3 | in exit | from " + process_at("std::exit")}}) {
        EXPECT_THAT(message_of(check_of(subject, "load")),
                    AllOf(HasSubstr(words), Not(HasSubstr("tapline::"))));
    }
    std::string message;
    with_enough_time([&](const std::string& limit) {
        message = message_of(check_of("crasher by=endless_loop", "load", limit));
        return message.find("spin") != std::string::npos;
    });
    EXPECT_THAT(message, AllOf(HasSubstr("it hung"), HasSubstr(" | in buggy::Crasher::spin (buggy.cpp:"),
                               HasSubstr(" | from " + process_at(": spin()"))));
}

TEST_F(UsersBugs, ARunNamesTheFunctionAlsoWithoutDebugInformation) {
    TAPLINE_NEEDS_WATCHED_CALLS()
    ASSERT_EQ(execute({"strip", "--strip-debug", "-o", "bare.so", fixture("libbuggy.so")}).status, 0);
    for (const std::string type : {"wrapped_crasher", "crasher"}) {
        scenario("modules: [../bare.so]\nduration: 9\nnodes: {dut: {type: " + type +
                 "}}\nconnect: [dut -> output]");
        EXPECT_THAT(tapline({"run"}).out, HasSubstr("\n        in buggy::Crasher::process (bare.so+0x"));
    }
}

TEST_F(UsersBugs, ALengthThatChangesWithTheBlockSizeFails) {
    scenario("modules: [" + fixture("libbuggy.so") + R"(]
nodes: {hiss: {type: noise, stop: 1000}, dut: {type: drops_one}}
connect: [hiss -> dut -> output])");
    ASSERT_EQ(tapline({"update"}).status, 0);
    EXPECT_THAT(tapline({"run", "--block-size", "100"}).out, HasSubstr("made 1990 frames, and 1998 when"));
}

} // namespace
} // namespace tapline::test
