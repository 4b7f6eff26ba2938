#include "programs/programs.hpp"

#include <fcntl.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

#include <csignal>
#include <fstream>

namespace tapline::test {
namespace {

class ProgramClock : public ProgramWorkspace {
protected:
    /// Whether the process whose id is in this file has gone, or only waits to be collected.
    bool has_gone(const std::string& file) const {
        std::string status;
        std::getline(std::ifstream(fmt::format("/proc/{}/stat", std::stoi(read(file)))), status);
        return status.empty() || status.find(") Z") != std::string::npos;
    }
};

class ProgramWait : public ProgramWorkspace, public testing::WithParamInterface<const char*> {};

TEST_P(ProgramWait, TakesItsVirtualTime) {
    rendered(running(program("waiter", fmt::format("{}, {}", GetParam(), program("player", "frames=4800")))));
    EXPECT_THAT(logged("program_started", "at"), ElementsAre(AllOf(testing::Ge(24000), testing::Le(24024))));
}

INSTANTIATE_TEST_SUITE_P(EachWay, ProgramWait,
                         testing::Values("nanosleep", "date", "poll", "ppoll", "select", "epoll", "timerfd",
                                         "timerfd_in_epoll", "condition", "semaphore", "inheriting_lock",
                                         "signal_wait", "posix_timer", "interrupted_sleep", "ignored_signal",
                                         "socket_timeout", "udp", "full_pipe", "child", "shell",
                                         "killed_child", "yielding", "closed_loop", "closed_loop_until_alarm",
                                         "after_computing", "busy_clock", "cycle_counter", "other_thread",
                                         "without_first_thread"),
                         [](const auto& test) { return std::string{test.param}; });

TEST_F(ProgramClock, AStaticBinaryKeepsVirtualTimeAndIsNamedIfItMissesTheDevice) {
    if (!std::filesystem::exists(fixture("programs/static_waiter"))) {
        GTEST_SKIP() << "a sanitizer cannot be linked statically";
    }
    rendered(running(program("static_waiter", "condition, " + program("player"))));
    EXPECT_THAT(logged("program_started", "at"), ElementsAre(24000));
    EXPECT_THAT(
        failure_of(running(program("static_waiter", "poll"))),
        StartsWith("program: the program never opened the device; 'static_waiter' is a static binary"));
}

TEST_F(ProgramClock, RandomNumbersAndTheDateFollowTheSeed) {
    const auto luck = [&](int seed) {
        rendered(running(
            fmt::format(R"(sh, -c, 'date +%s > luck; od -N8 /dev/urandom >> luck; "$0" flaw=random', {})",
                        program("player")),
            fmt::format("seed: {}", seed)));
        return std::pair{read("scenarios/luck"), json("out/trace.json").at("taps").dump()};
    };
    const auto first = luck(0);
    EXPECT_THAT(first.first, StartsWith("1735689600\n"));
    EXPECT_EQ(luck(0), first);
    EXPECT_THAT(luck(1), testing::Pair(Not(testing::EndsWith(first.first.substr(11))), Not(first.second)));
}

TEST_F(ProgramClock, EachWayToFailIsNamed) {
    EXPECT_THAT(
        failure_of(running(program("player", "flaw=crashes"))),
        AllOf(StartsWith("crash: the program crashed with SIGSEGV (Segmentation fault) at 0.460 s, in "),
              HasSubstr("player.cpp:")));
    EXPECT_THAT(failure_of(running(program("player", "flaw=hangs"))),
                AllOf(StartsWith("program: the program hangs at 0.500 s"),
                      HasSubstr("thread 'player' waits for a signal")));
    EXPECT_THAT(
        failure_of(running(program("player", "flaw=spins_on_error"), "faults: [{at: 0.1s, suspend: 0.1s}]")),
        AllOf(StartsWith("program: the program spins at 0.45"), HasSubstr("since 0.200 s")));
    EXPECT_THAT(failure_of(running(program("player", "flaw=endless")) + "duration: 2s\n"),
                StartsWith("program: the program outlives its 'duration' of 2.000 s"));
    EXPECT_THAT(failure_of(running(program("player", "flaw=hangs"), "", "exit: never")),
                HasSubstr("hangs at 0.500 s"));
    EXPECT_THAT(failure_of(running("'true'")), StartsWith("program: the program never opened the device"));
    EXPECT_THAT(failure_of(running(program("player", "frames=0"))), HasSubstr("never played or recorded"));
    EXPECT_THAT(failure_of(running(program("player"), "", "exit: 4")),
                HasSubstr("exited with status 0 at 1.000 s, and should exit with 4"));
    EXPECT_THAT(failure_of(running(program("player"), "", "exit: never")), HasSubstr("should have run on"));
    EXPECT_THAT(failure_of(running(program("player", "'unused={out}'"))),
                HasSubstr("did not write the file"));
}

TEST_F(ProgramClock, ASanitizersReportIsACrashAndIsKept) {
    if (!std::filesystem::exists(fixture("programs/sanitized_player"))) {
        GTEST_SKIP() << "this build has another sanitizer";
    }
    rendered(running(program("sanitized_player")));
    EXPECT_THAT(failure_of(running(program("sanitized_player", "flaw=overflows"), "", "exit: any")),
                AllOf(StartsWith("crash:"), HasSubstr("SUMMARY: AddressSanitizer: heap-buffer-overflow")));
    EXPECT_THAT(read("tapline-failures/a/actual.stderr"), HasSubstr("WRITE of size 1"));
}

TEST_F(ProgramClock, ALoopWithoutSystemCallsIsNamedWithItsPlace) {
    EXPECT_THAT(failure_of(running(program("player", "flaw=spins"))),
                AllOf(HasSubstr("the program spins at 0.500 s"), HasSubstr("player.cpp:")));
    with_enough_time([&](const std::string& limit) {
        const std::string failure =
            failure_of(running(program("player", "flaw=counts")), {"--timeout", limit});
        return testing::Value(failure,
                              AllOf(HasSubstr("the program spins at 0.460 s"), HasSubstr("player.cpp:")));
    });
}

TEST_F(ProgramClock, AProgramMayEndAtItsLastInstantOrBeMeantToRunOn) {
    rendered(running(program("player")) + "duration: 1s\n");
    rendered(running(program("player", "flaw=endless"), "", "exit: never") + "duration: 2s\n");
    EXPECT_EQ(read_audio(path("out/device.wav")).front(), counted_frames(0, 96000));
}

TEST_F(ProgramClock, NoProcessIsLeftBehind) {
    const auto with_daemon = [](const char* flaw) {
        return running(
            fmt::format(R"(sh, -c, 'setsid sh -c "echo \$\$ > daemon; exec sleep 999" & "$0" flaw={}', {})",
                        flaw, program("player")));
    };
    rendered(with_daemon("none"));
    EXPECT_TRUE(has_gone("scenarios/daemon"));
    failure_of(with_daemon("endless") + "duration: 1s\n");
    EXPECT_TRUE(has_gone("scenarios/daemon"));

    for (const int signal : {SIGINT, SIGKILL}) {
        std::filesystem::remove(path("scenarios/daemon"));
        scenario(with_daemon("counts"));
        Process run(path(""), {TAPLINE_PROGRAM, "run", "--timeout", "100s"}, {"TMPDIR=" + path("").string()});
        ASSERT_TRUE(
            comes_true([&] { return exists("scenarios/daemon") && !read("scenarios/daemon").empty(); }));
        run.send(signal);
        run.wait();
        EXPECT_TRUE(comes_true([&] { return has_gone("scenarios/daemon"); }));
    }
}

TEST_F(ProgramClock, APipeFromOutsideIsAnEscapeThatNothingExcuses) {
    scenario("");
    ASSERT_EQ(mkfifo(path("scenarios/pipe").c_str(), 0600), 0);
    const std::string body =
        running(fmt::format(R"(sh, -c, 'read word < pipe; "$0"', {})", program("player")));
    EXPECT_THAT(failure_of(body), AllOf(StartsWith("escape:"), HasSubstr("named pipe 'pipe'")));
    const int writer = open(path("scenarios/pipe").c_str(), O_RDWR | O_CLOEXEC);
    ASSERT_EQ(::write(writer, "go\n", 3), 3);
    EXPECT_THAT(failure_of(body + "known_failure: it is slow\n"), StartsWith("escape:"));
    close(writer);
    rendered(
        running(fmt::format(R"(sh, -c, 'echo go > pipe & read word < pipe; "$0"', {})", program("player"))));
}

TEST_F(ProgramClock, AServerOutsideIsNeverReached) {
    write_noise("0.1");
    const int server = socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);

    sockaddr_un address{.sun_family = AF_UNIX};
    path("server").string().copy(std::data(address.sun_path), sizeof address.sun_path - 1);
    ASSERT_TRUE(server >= 0 && bind(server, reinterpret_cast<sockaddr*>(&address), sizeof address) == 0 &&
                listen(server, 1) == 0);

    EXPECT_THAT(failure_of(running("ffmpeg, -i, noise.wav, -f, pulse, test", "",
                                   fmt::format("env: {{PULSE_SERVER: 'unix:{}'}}", path("server").string()))),
                AllOf(HasSubstr("never opened the device"), HasSubstr("outside the virtual clock: "),
                      HasSubstr("/server")));
    EXPECT_EQ(accept(server, nullptr, nullptr), -1);
    close(server);
}

} // namespace
} // namespace tapline::test
