#include "programs/programs.hpp"

#include <set>

namespace tapline::test {
namespace {

class ConformProgram : public ProgramWorkspace {
protected:
    /// The message of each check that fails, by its id.
    std::map<std::string, std::string> failed_checks(const std::vector<std::string>& argv) const {
        std::vector<std::string> arguments{"conform",    "program", "--json", "r.json",
                                           "--duration", "4s",      "--"};
        arguments.insert(arguments.end(), argv.begin(), argv.end());
        const Outcome outcome = tapline(arguments);
        std::map<std::string, std::string> failed;
        const Json checks = json("r.json").at("checks");
        for (const Json& check : checks) {
            if (check.at("status") == "failed") {
                failed[check.at("id")] = check.at("message");
            }
        }
        EXPECT_EQ(outcome.status, failed.empty() ? 0 : 1) << outcome.out << outcome.err;
        return failed;
    }

    std::map<std::string, std::string> failed_by_player(const std::string& option) const {
        return failed_checks({fixture("programs/player"), "chunk=5000", option});
    }
};

auto fails(const char* check, const char* words) {
    return testing::Pair(check, HasSubstr(words));
}

TEST_F(ConformProgram, SoundProgramsPass) {
    write_noise("2");
    for (const char* option : {"access=rw", "access=mmap", "wait=poll", "act=reopen", "act=pause", "act=seek",
                               "flaw=prepares", "flaw=slow", "flaw=endless"}) {
        EXPECT_THAT(failed_by_player(option), IsEmpty()) << option;
    }
    EXPECT_THAT(failed_checks({"aplay", "scenarios/noise.wav"}), IsEmpty());
    EXPECT_THAT(failed_checks({"aplay", "scenarios/noise.wav", "scenarios/noise.wav", "-s", "48000"}),
                IsEmpty());
    EXPECT_THAT(failed_checks({"arecord", "-d", "2", "-f", "cd", "{out}"}), IsEmpty());
    EXPECT_THAT(
        failed_checks({"sh", "-c", "aplay scenarios/noise.wav & aplay scenarios/noise.wav$0 && wait $!", ""}),
        IsEmpty());
    EXPECT_THAT(failed_by_player("flaw=late"), IsEmpty());
    EXPECT_EQ(json("r.json").at("checks").at(0).at("status"), "warning");
    EXPECT_FALSE(exists("conform-failures"));
}

TEST_F(ConformProgram, EachFlawFailsItsChecksAndTheSavedScenariosFailToo) {
    using Failures = testing::Matcher<std::map<std::string, std::string>>;
    const std::vector<std::pair<std::string, Failures>> cases{
        {"crashes", ElementsAre(fails("runs", "crashed with SIGSEGV"))},
        {"silent", ElementsAre(fails("runs", "only silence"))},
        {"process_id", ElementsAre(fails("repeatable", "in a second run"))},
        {"random", ElementsAre(fails("repeatable", "with other random numbers"))},
        {"no_drain", ElementsAre(fails("drain", "drops the last 1920 frames"))},
        {"skips", ElementsAre(fails("suspend", "drops"), fails("xrun", "of its own"))},
        {"falls_silent", ElementsAre(fails("suspend", "plays only"), fails("xrun", "plays only"))},
        {"starts_over", ElementsAre(fails("suspend", "goes back by"), fails("xrun", "goes back by"))},
        {"gives_up",
         ElementsAre(fails("suspend", "exited with status 1"), fails("xrun", "exited with status 1"))},
        {"gives_up_quietly", ElementsAre(fails("disconnect", "cut short"), fails("suspend", "cut short"),
                                         fails("xrun", "cut short"))},
        {"hangs_on_error",
         ElementsAre(fails("disconnect", "hangs"), fails("suspend", "hangs"), fails("xrun", "hangs"))},
        {"retries_sleepily",
         ElementsAre(fails("disconnect", "hangs"), fails("suspend", "outlives"), fails("xrun", "outlives"))},
        {"spins_on_error",
         ElementsAre(fails("disconnect", "spins"), fails("suspend", "spins"), fails("xrun", "spins"))},
        {"crashes_on_error",
         ElementsAre(fails("disconnect", "SIGABRT"), fails("suspend", "SIGABRT"), fails("xrun", "SIGABRT"))}};
    for (const auto& [flaw, expected] : cases) {
        std::filesystem::remove_all(path("conform-failures"));
        const std::map<std::string, std::string> failed = failed_by_player("flaw=" + flaw);
        EXPECT_THAT(failed, expected) << flaw;
        EXPECT_THAT(tapline({"run", "conform-failures"}).out,
                    HasSubstr(fmt::format("0 passed, {} failed\n", failed.size())))
            << flaw;
    }
}

TEST_F(ConformProgram, AScriptHidesNeitherACrashNorAnEndThatWasCutOff) {
    EXPECT_THAT(
        failed_checks({"sh", "-c", R"("$0" flaw=crashes_on_error || exit 1)", fixture("programs/player")}),
        testing::Contains(fails("disconnect", "child 'player' crashed with SIGABRT")));
    EXPECT_THAT(failed_checks({"sh", "-c", R"("$0" & sleep 0.9)", fixture("programs/player")}),
                testing::Contains(fails("drain", "drops the last 1920 frames")));
}

TEST_F(ConformProgram, ASavedFailurePassesOnceTheProgramIsMended) {
    write("play", fmt::format("#!/bin/sh\nexec {} flaw=gives_up\n", fixture("programs/player")));
    std::filesystem::permissions(path("play"), std::filesystem::perms::owner_all);
    EXPECT_EQ(failed_checks({"./play"}).size(), 2);
    edit("play", "gives_up", "none");
    EXPECT_THAT(tapline({"run", "conform-failures"}).out, HasSubstr("2 passed, 0 failed"));
}

TEST_F(ConformProgram, ChecksCanBeChosenSkippedAndKnown) {
    const auto status = [&](std::vector<std::string> options, const std::string& last = "flaw=no_drain") {
        options.insert(options.begin(), {"conform", "program"});
        options.insert(options.end(), {"--", fixture("programs/player"), last});
        return tapline(options).status;
    };
    EXPECT_EQ(status({"--json", "known.json"}), 1);
    EXPECT_EQ(status({"--baseline", "known.json"}), 0);
    EXPECT_EQ(status({"--skip", "drain"}), 0);
    EXPECT_EQ(status({"--check", "XRUN"}), 0);
    EXPECT_EQ(status({"--check", "xrun"}, "frames=1920"), 1)
        << "a check that was asked for could not be made";
    EXPECT_EQ(status({"--check", "block_size"}), 2);
    EXPECT_EQ(status({"--param", "a=1"}), 2);
    EXPECT_EQ(tapline({"conform", "program"}).status, 2);
    EXPECT_THAT(tapline({"conform", "my/Echo.vst3"}).err, HasSubstr("write 'vst3:my/Echo.vst3'"));
    EXPECT_EQ(tapline({"conform", "program", "--", "no-such-program"}).status, 2);
    EXPECT_EQ(tapline({"conform", "unit:gain", "aplay"}).status, 2);
}

TEST_F(ConformProgram, FindsWhatIsKnownOfFfmpegAndPortAudio) {
    write_noise("2");
    EXPECT_THAT(failed_checks({"ffmpeg", "-i", "scenarios/noise.wav", "-f", "alsa", "default"}),
                ElementsAre(fails("suspend", "exited with status 1"), fails("xrun", "but drops")));
    EXPECT_THAT(
        failed_checks({"ffmpeg", "-f", "alsa", "-i", "default", "-t", "1", "{out}"}),
        ElementsAre(fails("disconnect", "capture is cut short"), fails("suspend", "exits with status 0")));
    EXPECT_THAT(failed_checks({fixture("programs/portaudio")}),
                ElementsAre(fails("disconnect", "spins"), fails("drain", "drops the last"),
                            fails("suspend", "spins")));
}

} // namespace
} // namespace tapline::test
