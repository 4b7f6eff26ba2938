#include "programs/programs.hpp"

namespace tapline::test {
namespace {

using ProgramCard = ProgramWorkspace;
using testing::Contains;

TEST_F(ProgramCard, EveryAccessAndEveryWayToWaitPlaysEveryBit) {
    for (const char* access : {"rw", "rw_planar", "mmap", "mmap_planar"}) {
        for (const char* wait : {"block", "poll", "select", "epoll", "sleep", "busy"}) {
            const std::string how = fmt::format("access={}, wait={}, frames=4801, channels=3", access, wait);
            rendered(running(program("player", how)));
            EXPECT_TRUE(same_bits(
                read_audio(path("out/device.wav")),
                {counted_frames(0, 4801, 0), counted_frames(0, 4801, 1), counted_frames(0, 4801, 2)}))
                << how;
        }
    }
}

TEST_F(ProgramCard, TheLogTellsWhatTheProgramDid) {
    EXPECT_EQ(played(program("player", "act=pause")),
              joined({counted_frames(0, 22080), Signal(4800), counted_frames(22080, 48000)}));
    EXPECT_THAT(events(), ElementsAre("program_opened@0", "program_started@0", "program_paused@22080",
                                      "program_unpaused@26880", "program_drained@52800",
                                      "program_closed@52800", "program_exited@52800"));
    EXPECT_EQ(json("out/trace.json").at("log").at(0),
              Json::parse(R"({"at": 0, "kind": "program_opened", "stream": "playback",
        "sample_rate": 48000, "channels": 2, "format": "S16_LE", "access": "RW_INTERLEAVED", "period": 480, "buffer": 1920})"));
}

TEST_F(ProgramCard, WhatIsRewoundIsPlayedOnce) {
    for (const char* access : {"access=rw", "access=mmap"}) {
        EXPECT_EQ(played(program("player", std::string{"act=rewind, "} + access)), counted_frames(0, 48000))
            << access;
    }
}

TEST_F(ProgramCard, TheDelayAndTheTimestampsFollowTheLatencyAndTheDrift) {
    // 22080 frames have been played: in 460 ms, or in 460 / 1.1 with a clock that is 10% fast.
    rendered(running(program("player", "act=status, latency=100, elapsed=460000000"), "output_latency: 100"));
    rendered(running(program("player", "act=status, elapsed=418181818"), "drift_ppm: 100000"));
    EXPECT_EQ(json("out/trace.json").at("taps").at("device").at("buffers").at(1).at("host_time_ns"),
              77'575'757);
}

TEST_F(ProgramCard, AProgramThatIsLateStarvesByItself) {
    EXPECT_EQ(played(program("player", "flaw=late")),
              joined({counted_frames(0, 24000), Signal(2880), counted_frames(24000, 48000)}));
    EXPECT_THAT(events(), AllOf(Contains("program_starved@24000"), Contains("program_recovered@26880")));
}

TEST_F(ProgramCard, AnXrunLeavesAGapAndLosesNothing) {
    EXPECT_EQ(played(program("player", "chunk=5000"), "faults: [{at: 10001, xrun: 20ms}]"),
              joined({counted_frames(0, 10001), Signal(960), counted_frames(10001, 48000)}));
    EXPECT_THAT(events(),
                testing::IsSupersetOf({"xrun@10001", "program_starved@10001", "program_recovered@10961"}));
    // A write that fits is taken whole, so the gap comes after it.
    for (const char* how : {"access=mmap", "wait=poll", "access=mmap_planar, wait=epoll"}) {
        EXPECT_EQ(played(program("player", how), "faults: [{at: 10001, xrun: 20ms}]"),
                  joined({counted_frames(0, 10080), Signal(960), counted_frames(10080, 48000)}))
            << how;
    }
}

TEST_F(ProgramCard, AnOverrunLosesWhatWasQueued) {
    EXPECT_EQ(played(program("player"), "faults: [{at: 10000, overrun: 20ms}]"),
              joined({counted_frames(0, 10000), Signal(960), counted_frames(9600 + 1920, 48000)}));
}

TEST_F(ProgramCard, ASuspendedStreamGoesOnWhereItWas) {
    for (const char* how : {"wait=block", "wait=poll, access=mmap", "wait=select"}) {
        EXPECT_EQ(played(program("player", how), "faults: [{at: 10001, suspend: 300ms}]"),
                  joined({counted_frames(0, 10001), Signal(14400), counted_frames(10001, 48000)}))
            << how;
        EXPECT_THAT(events(), testing::IsSupersetOf({"device_suspend@10001", "device_resume@24401",
                                                     "program_recovered@24401"}));
    }
}

TEST_F(ProgramCard, PreparingASuspendedStreamDropsWhatItHeld) {
    rendered(running(program("player", "flaw=prepares"), "faults: [{at: 10000, suspend: 1ms}]"));
    EXPECT_THAT(logged("program_dropped", "frames"), ElementsAre(9600 + 1920 - 10000));
}

TEST_F(ProgramCard, AFaultWithinAnotherComesOnceTheProgramHasRecovered) {
    for (const char* second : {"xrun", "overrun", "suspend"}) {
        rendered(
            running(program("player"),
                    fmt::format("faults: [{{at: 10000, suspend: 4800}}, {{at: 11000, {}: 100}}]", second)));
        EXPECT_THAT(logged("program_recovered", "at"), ElementsAre(14800, testing::Lt(18000))) << second;
    }
}

TEST_F(ProgramCard, ARingHoldsAtLeastTwoOfTheCardsSteps) {
    write_noise("0.1");
    rendered(running("aplay, --buffer-size=256, noise.wav", "jitter: 10us"));
    EXPECT_THAT(logged("program_opened", "buffer"), ElementsAre(1024));
    EXPECT_THAT(logged("program_starved", "at"), IsEmpty());
}

TEST_F(ProgramCard, AnUnpluggedCardCanBeOpenedAgainOnceItIsBack) {
    // The player tries every 40 ms.
    EXPECT_EQ(played(program("player", "act=reopen"), "faults: [{at: 10000, disconnect: 100ms}]"),
              joined({counted_frames(0, 10000), Signal(5760), counted_frames(9600 + 1920, 48000)}));
    EXPECT_THAT(logged("program_recovered", "frames"), ElementsAre(960));
    EXPECT_EQ(played(program("player"), "faults: [{at: 10000, disconnect: forever}]", "exit: 1"),
              counted_frames(0, 10000));
    EXPECT_THAT(events(), Contains("device_lost@10000"));
}

TEST_F(ProgramCard, AStartCanFail) {
    const std::string device = "faults: [{fail_start: 1}]";
    EXPECT_THAT(failure_of(running(program("player"), device)),
                HasSubstr("it printed: error: Input/output error"));
    EXPECT_EQ(played(program("player", "flaw=retries_sleepily"), device),
              joined({Signal(480), counted_frames(0, 48000)}));
    EXPECT_THAT(events(), testing::IsSupersetOf({"start_failed@0", "program_started@480"}));
}

TEST_F(ProgramCard, LinkedStreamsHearTheLoopbackAfterThePeriodAndBothLatencies) {
    for (const char* access : {"rw", "mmap"}) {
        rendered(running(program("duplex", fmt::format("access={}, heard_at=386", access)),
                         "loopback: true, period: 256, output_latency: 100, input_latency: 30"));
        EXPECT_THAT(logged("program_opened", "period"), ElementsAre(256, 256));
    }
}

TEST_F(ProgramCard, VaryingPeriodsAndJitterMoveTheWakeUpsButNotTheAudio) {
    const Signal heard = played(program("player"), "profile: phone, seed: 3");
    EXPECT_EQ(Signal(heard.begin(), heard.begin() + 48000), counted_frames(0, 48000));
    EXPECT_THAT(heard.size(), AllOf(testing::Gt(48000), testing::Lt(48480)));
    EXPECT_NE(played(program("player"), "profile: phone, seed: 4").size(), heard.size());
}

TEST_F(ProgramCard, TheHardwareRefusesWhatTheDeviceLacksAndTheDefaultConvertsIt) {
    EXPECT_THAT(failure_of(running(program("player"), "format: int24")),
                HasSubstr("it printed: error: Invalid argument"));
    EXPECT_EQ(played(program("player", "device=default"), "format: int24"), counted_frames(0, 48000));
    EXPECT_THAT(logged("program_opened", "format"), ElementsAre(StartsWith("S24_")));
}

TEST_F(ProgramCard, StreamsOfSeveralProcessesAreMixed) {
    const std::string player = fixture("programs/player");
    Signal sum = counted_frames(0, 48000);
    for (std::size_t frame = 0; const float sample : counted_frames(0, 4800)) {
        sum[24000 + frame++] += sample;
    }
    EXPECT_EQ(played(fmt::format(R"(sh, -c, '"$0" & sleep 0.5; "$0" frames=4800; wait', {})", player)), sum);
}

TEST_F(ProgramCard, AFaultThatMeetsNoStreamIsPointedOut) {
    scenario(running(program("player"), "faults: [{at: 5s, xrun: 1ms}]"));
    EXPECT_THAT(tapline({"update"}).err,
                AllOf(HasSubstr("a.yaml:3:33: warning"), HasSubstr("from 0.000 s to 0.960 s")));
}

} // namespace
} // namespace tapline::test
