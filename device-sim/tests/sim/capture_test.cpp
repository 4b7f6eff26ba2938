#include "sim/stage.hpp"

#include <tapline/capture/capture_stream.hpp>

#include <thread>

namespace tapline::test {
namespace {

using namespace std::chrono_literals;
using Info = CaptureInfo::Kind;

/// A stream with a ring of 1024 frames, on a simulator that hears a known signal.
class Capture : public testing::Test {
protected:
    void start(CaptureOptions options, SimulatorSetup setup = {.period = frames(128)}) {
        write_wav(folder / "voice.wav", {voice});
        setup.input_file = folder / "voice.wav";
        options.format = mono;
        options.on_info = [this](CaptureStream&, const CaptureInfo& info) {
            infos.push_back(info);
            on_info();
        };
        stream = std::make_unique<CaptureStream>(simulator.emplace(setup), options);
        stream->start();
    }

    /// A data callback that keeps the audio, and then does `also`.
    CaptureOptions keeping(const std::function<void()>& also = [] {}) {
        return {.on_data = [this, also](CaptureStream&, ConstAudioView audio) {
            append(kept, audio);
            sizes.push_back(audio.frames());
            also();
        }};
    }

    void unlock_all() const { stream->unlock(stream->locked()); }
    void pass(std::int64_t count) { simulator->advance(frames(count)); }

    static auto is_info(Info kind, std::int64_t at, FrameCount lost = 0) {
        return testing::FieldsAre(kind, SampleTime{at}, lost, testing::_);
    }

    const Signal voice = random_signal(9600);
    Channels kept;
    std::vector<FrameCount> sizes;
    std::vector<CaptureInfo> infos;
    std::function<void()> on_info = [] {};
    TempFolder folder;
    std::optional<Simulator> simulator;
    std::unique_ptr<CaptureStream> stream;
};

TEST_F(Capture, DeliversWholeFragmentsWhateverThePeriod) {
    start(keeping([&] { unlock_all(); }), {.period = frames(700), .shortest_period = frames(1)});
    pass(4096);
    EXPECT_EQ(kept.front(), part(voice, 0, 4096));
    EXPECT_THAT(sizes, Each(256));
    EXPECT_THAT(infos, IsEmpty());
}

TEST_F(Capture, AFullRingLosesFramesAndSaysHowManyOnce) {
    start(keeping());
    pass(1536);
    EXPECT_EQ(stream->locked(), 1024);
    unlock_all();
    pass(256);
    EXPECT_THAT(infos, ElementsAre(is_info(Info::overrun, 1024, 512)));
    EXPECT_EQ(part(kept.front(), 0, 1024), part(voice, 0, 1024));
    EXPECT_EQ(part(kept.front(), 1024, 9999), part(voice, 1536, 1792));
}

TEST_F(Capture, LockedFramesStayUntilTheyAreUnlockedAlsoInPart) {
    start({});
    pass(1024);
    const ConstAudioView held = stream->lock(1024);
    stream->unlock(100);
    pass(512);
    EXPECT_EQ(stream->locked(), 924);
    EXPECT_EQ(stream->available(), 100);
    append(kept, held.after(100));
    append(kept, stream->lock(500));
    EXPECT_EQ(kept.front(), part(voice, 100, 1124));
    EXPECT_THAT(message_from([&] { stream->unlock(1025); }), HasSubstr("1024 are locked"));
    stream->close();
    EXPECT_THAT(infos, ElementsAre(is_info(Info::overrun, 1124, 412)));
}

TEST_F(Capture, IsPolledAcrossTheEndOfTheRing) {
    start({});
    for (int round = 0; round < 10; ++round) {
        pass(300);
        while (stream->available() > 0) {
            append(kept, stream->lock(999));
            unlock_all();
        }
    }
    EXPECT_EQ(kept.front(), part(voice, 0, 3000));
}

TEST_F(Capture, LowLatencyPassesEachCycleOnWithoutLocks) {
    start({.low_latency = true, .on_data = keeping().on_data},
          {.period = frames(90), .shortest_period = frames(10)});
    pass(5000);
    EXPECT_EQ(kept.front(), part(voice, 0, 5000));
    EXPECT_NE(sizes[0], sizes[1]);
    EXPECT_EQ(stream->locked(), 0);
    EXPECT_THAT(infos, IsEmpty());
}

TEST_F(Capture, CanBeStoppedResetAndStartedInsideTheCallback) {
    start(keeping([&] {
        EXPECT_EQ(code_from([&] { stream->close(); }), ErrorCode::called_from_callback);
        EXPECT_EQ(stream->format(), mono);
        stream->unlock(6);
        stream->stop();
        stream->reset();
        if (sizes.size() < 3) {
            stream->start();
        }
    }));
    pass(4096);
    EXPECT_EQ(kept.front(), part(voice, 0, 768));
    EXPECT_FALSE(stream->is_capturing());
}

TEST_F(Capture, FramesThatAResetTookBackMayStillBeUnlockedOnce) {
    start(keeping([&] {
        stream->reset();
        stream->unlock(256);
    }));
    pass(2048);
    EXPECT_EQ(kept.front(), part(voice, 0, 2048));
    EXPECT_FALSE(stream->last_error());
    EXPECT_EQ(code_from([&] { stream->unlock(1); }), ErrorCode::invalid_value);
}

TEST_F(Capture, AfterAResetAnUnlockFreesTheNewFrames) {
    start(keeping([&] { sizes.size() == 1 ? stream->reset() : stream->unlock(256); }));
    pass(4096);
    EXPECT_EQ(kept.front(), part(voice, 0, 4096));
    EXPECT_EQ(stream->locked(), 0);
}

TEST_F(Capture, EveryCallIsSafeInsideEitherCallbackOfEveryKindOfStream) {
    const auto call_all = [&] {
        const FrameCount available = stream->available();
        EXPECT_EQ(stream->lock(999).frames() + stream->lock_bytes(999).frames, available);
        unlock_all();
        stream->stop();
        stream->start();
        EXPECT_TRUE(stream->is_capturing() && stream->lost() <= 40 && !stream->last_error());
    };
    on_info = call_all;
    const SimulatorSetup faulty{
        .period = frames(128),
        .faults = {{.kind = Fault::Kind::xrun, .at = frames(300), .length = frames(40)}}};
    const auto on_data = keeping(call_all).on_data;
    for (const CaptureOptions& options :
         {CaptureOptions{.on_data = on_data}, {}, {.low_latency = true, .on_data = on_data}}) {
        start(options, faulty);
        pass(1024);
        EXPECT_THAT(infos, ElementsAre(is_info(Info::overrun, 300, 40)));
        EXPECT_THAT(sizes, Each(options.low_latency ? testing::Matcher<FrameCount>(testing::Le(128))
                                                    : testing::Eq(256)));
        EXPECT_FALSE(stream->last_error());
        stream.reset();
        infos.clear();
        sizes.clear();
    }
}

TEST_F(Capture, WithLowLatencyAnUnlockDoesNothing) {
    start({.low_latency = true, .on_data = keeping([&] { stream->unlock(128); }).on_data});
    pass(1024);
    EXPECT_EQ(kept.front(), part(voice, 0, 1024));
    EXPECT_FALSE(stream->last_error());
}

TEST_F(Capture, StoppedByItsInfoCallbackItDeliversNoMore) {
    on_info = [&] { stream->stop(); };
    start({.low_latency = true, .on_data = keeping().on_data},
          {.period = frames(128),
           .faults = {{.kind = Fault::Kind::xrun, .at = frames(256), .length = frames(40)}}});
    pass(1024);
    EXPECT_EQ(kept.front(), part(voice, 0, 256));
}

TEST_F(Capture, ACloseThatEndsACallbackClosesTheStream) {
    start(keeping([&] { stream->close(); }));
    pass(1024);
    EXPECT_THAT(sizes, ElementsAre(256));
    EXPECT_FALSE(stream->is_capturing() || stream->last_error());
    EXPECT_EQ(code_from([&] { stream->start(); }), ErrorCode::device_failed);
}

TEST_F(Capture, WhatADataCallbackThrowsIsToldAndKeptAndCaptureGoesOn) {
    std::vector<Error> errors;
    on_info = [&] { errors.push_back(stream->last_error().value()); };
    start(keeping([&] {
        unlock_all();
        switch (sizes.size()) {
        case 1: stream->unlock(1); break;
        case 2: throw std::logic_error("my own");
        case 3: throw 3; // NOLINT(*-exception-baseclass): users may throw anything.
        default: break;
        }
    }));
    pass(2048);
    EXPECT_EQ(kept.front(), part(voice, 0, 2048));
    ASSERT_THAT(infos, ElementsAre(is_info(Info::callback_failed, 256), is_info(Info::callback_failed, 512),
                                   is_info(Info::callback_failed, 768)));
    EXPECT_EQ(errors[0].code(), ErrorCode::invalid_value);
    EXPECT_THAT(errors[1].what(), HasSubstr("data callback threw: my own"));
    EXPECT_EQ(errors[2].code(), ErrorCode::callback_failed);
}

TEST_F(Capture, AnErrorThatNobodyHasAskedForIsPrintedAtTheEnd) {
    on_info = [] { throw std::logic_error("unheard"); };
    for (const bool asks : {false, true}) {
        start({});
        pass(2048);
        stream->close();
        EXPECT_TRUE(!asks || stream->last_error());
        testing::internal::CaptureStderr();
        stream.reset();
        EXPECT_EQ(testing::internal::GetCapturedStderr(),
                  asks ? "" : "tapline: a capture stream's info callback threw: unheard\n");
    }
}

TEST_F(Capture, ClosedFromAnotherThreadItCallsNobodyThereAndStillCountsTheLoss) {
    start(keeping());
    std::jthread([&] { pass(1536); }).join();
    stream->close();
    EXPECT_THAT(infos, IsEmpty());
    EXPECT_EQ(stream->lost(), 512);
}

TEST_F(Capture, RefusesTwoDataCallbacksAndPollingBesideOne) {
    EXPECT_EQ(code_from([&] {
                  start({.on_data = keeping().on_data, .on_bytes = [](CaptureStream&, SoundBytes) {}});
              }),
              ErrorCode::invalid_value);
    start(keeping());
    EXPECT_EQ(code_from([&] { stream->lock_bytes(1); }), ErrorCode::unsupported);
}

TEST_F(Capture, DestroyedInsideItsCallbackItOnlyGoesSilent) {
    start(keeping([&] { stream.reset(); }));
    pass(4096);
    EXPECT_THAT(sizes, ElementsAre(256));
}

TEST_F(Capture, TheWatchdogTellsOfASlowCallback) {
    start(keeping([&] { simulator->spend(sizes.size() == 2 ? 1001us : 1000us); }));
    pass(1024);
    ASSERT_THAT(infos, ElementsAre(is_info(Info::slow_callback, 512)));
    EXPECT_EQ(infos.front().duration, 1001us);
}

TEST_F(Capture, TellsOfTheDevicesGapsAndOfItsLoss) {
    start({}, {.faults = {{.kind = Fault::Kind::xrun, .at = frames(100), .length = frames(40)},
                          {.kind = Fault::Kind::disconnect, .at = frames(300)}}});
    pass(1000);
    EXPECT_THAT(infos, ElementsAre(is_info(Info::overrun, 100, 40), is_info(Info::device_lost, 300)));
    EXPECT_EQ(stream->available(), 300);
    EXPECT_EQ(code_from([&] { stream->start(); }), ErrorCode::device_failed);
}

TEST_F(Capture, KeepsItsFormatOnADeviceWithAnother) {
    start({.fragments = 64}, {.rate = SampleRate{24000}, .channels = 2});
    simulator->advance(Duration::seconds(1, 10));
    EXPECT_NEAR(static_cast<double>(stream->available().count()), 4800, 2);
    EXPECT_EQ(stream->lock(10).channels(), 1U);
}

} // namespace
} // namespace tapline::test
