#include "sim/stage.hpp"

#include <tapline/capture/capture_stream.hpp>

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
        options.on_info = [this](CaptureStream&, const CaptureInfo& info) { infos.push_back(info); };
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

TEST_F(Capture, EveryCallButCloseWorksInsideTheCallback) {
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
