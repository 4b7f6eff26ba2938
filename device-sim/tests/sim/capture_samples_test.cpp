#include "sim/stage.hpp"

#include <tapline/capture/capture_stream.hpp>

#include <cmath>

namespace tapline::test {
namespace {

using namespace std::chrono_literals;
using PackedBytes = std::vector<int>;

void append_bytes(PackedBytes& all, std::span<const std::byte> bytes) {
    std::ranges::transform(bytes, std::back_inserter(all),
                           [](std::byte byte) { return std::to_integer<int>(byte); });
}

PackedBytes packed(Signal samples, SampleFormat format) {
    const float* channel = samples.data();
    std::vector<std::byte> bytes(SoundFormat{mono, format}.bytes_of(samples.size()));
    pack_samples({&channel, 1, samples.size()}, format, bytes);
    PackedBytes numbers;
    append_bytes(numbers, bytes);
    return numbers;
}

TEST(SoundFormats, IntegersAreSignedLittleEndianRoundedAndClipped) {
    const Signal edges{0.5F, -1, 1, -9, std::numeric_limits<float>::quiet_NaN()};
    EXPECT_THAT(packed(edges, SampleFormat::int8), ElementsAre(0x40, 0x80, 0x7F, 0x80, 0));
    EXPECT_THAT(packed(edges, SampleFormat::int16), ElementsAre(0, 0x40, 0, 0x80, 0xFF, 0x7F, 0, 0x80, 0, 0));
    EXPECT_THAT(packed({1, -0x1p-23F}, SampleFormat::int24), ElementsAre(0xFF, 0xFF, 0x7F, 0xFF, 0xFF, 0xFF));
    EXPECT_THAT(packed({1, -1}, SampleFormat::int32), ElementsAre(0xFF, 0xFF, 0xFF, 0x7F, 0, 0, 0, 0x80));
    EXPECT_THAT(packed({1.49F / 128, 1.5F / 128, -1.5F / 128}, SampleFormat::int8), ElementsAre(1, 2, 0xFF));
    EXPECT_THAT(packed({-2}, SampleFormat::float32), ElementsAre(0, 0, 0, 0xC0));
}

TEST(SoundFormats, ConvertBetweenFramesBytesAndTime) {
    const SoundFormat format{{cd_rate, 2}, SampleFormat::int24};
    EXPECT_EQ(format.bytes_of(441), 2646U);
    EXPECT_EQ(format.frames_in_bytes(2651), 441);
    EXPECT_EQ(format.time_of(441), 10ms);
    EXPECT_EQ(format.time_of(1), 22676ns);
    EXPECT_EQ(format.frames_in_time(5ms), 221);
    EXPECT_EQ(format.frames_in_time(0ms), 0);
    EXPECT_EQ(format.frames_in_time(std::chrono::hours{24 * 365} + 1ns), std::int64_t{44100} * 86400 * 365);
}

/// A stereo stream on a simulator that hears a known signal, which is too loud here and there.
class CapturedSamples : public testing::TestWithParam<std::pair<SampleFormat, int>> {
protected:
    void start(CaptureOptions options) {
        voice[0][7] = 1.5F;
        voice[1][9] = -1.5F;
        write_wav(folder / "voice.wav", voice);
        options.format = stereo;
        options.samples = GetParam().first;
        stream.emplace(
            simulator.emplace(SimulatorSetup{.period = frames(100), .input_file = folder / "voice.wav"}),
            options);
        stream->start();
    }

    /// The nearest integer, found by comparing distances.
    static std::int64_t nearest(float sample) {
        const std::int64_t top = std::int64_t{1} << (GetParam().second - 1);
        const long double exact = std::ldexp(static_cast<long double>(sample), GetParam().second - 1);
        const std::int64_t near = std::llrint(exact);
        return std::clamp(near + 1 - exact <= exact - near ? near + 1 : near, -top, top - 1);
    }

    PackedBytes expected() const {
        PackedBytes bytes;
        for (std::size_t index = 0; index < 2 * voice[0].size(); ++index) {
            const auto value = static_cast<std::uint64_t>(nearest(voice[index % 2][index / 2]));
            for (int shift = 0; shift < GetParam().second; shift += 8) {
                bytes.push_back(static_cast<int>((value >> shift) % 256));
            }
        }
        return bytes;
    }

    Channels voice{random_signal(2560, 1), random_signal(2560, 2)};
    PackedBytes kept;
    TempFolder folder;
    std::optional<Simulator> simulator;
    std::optional<CaptureStream> stream;
};

INSTANTIATE_TEST_SUITE_P(Each, CapturedSamples,
                         testing::Values(std::pair{SampleFormat::int8, 8}, std::pair{SampleFormat::int16, 16},
                                         std::pair{SampleFormat::int24, 24},
                                         std::pair{SampleFormat::int32, 32}),
                         [](const auto& format) { return std::to_string(format.param.second); });

TEST_P(CapturedSamples, ReachTheCallbackInTheStreamsSoundFormat) {
    for (const bool low_latency : {false, true}) {
        kept.clear();
        start({.low_latency = low_latency, .on_bytes = [&](CaptureStream& self, SoundBytes sound) {
                   EXPECT_EQ(sound.bytes.size(), self.sound_format().bytes_of(sound.frames));
                   append_bytes(kept, sound.bytes);
                   self.unlock(sound.frames);
               }});
        simulator->advance(frames(2560));
        EXPECT_EQ(stream->sound_format(), (SoundFormat{stereo, GetParam().first}));
        EXPECT_EQ(kept, expected());
        stream.reset();
    }
}

TEST_P(CapturedSamples, StayAsTheyAreWhileLockedAcrossTheEndOfTheRing) {
    start({});
    SoundBytes held;
    while (kept.size() < expected().size()) {
        simulator->advance(
            frames(std::min<std::int64_t>(300, 1024 - (stream->locked() + stream->available()).count())));
        const SoundBytes next = stream->lock_bytes(300);
        append_bytes(kept, held.bytes);
        stream->unlock(std::exchange(held, next).frames);
    }
    kept.resize(expected().size());
    EXPECT_EQ(kept, expected());
}

TEST_P(CapturedSamples, HaveTheSameValuesAsFloats) {
    start({});
    simulator->advance(frames(1000));
    Channels floats;
    append(floats, stream->lock(1000));
    const auto value = [&](double frame) {
        return std::ldexp(static_cast<double>(nearest(voice[0][static_cast<std::size_t>(frame)])),
                          1 - GetParam().second);
    };
    // A float holds 24 bits.
    EXPECT_LE(max_error(floats[0], tabulate(1000, value)), GetParam().second > 24 ? 0x1p-24 : 0);
}

} // namespace
} // namespace tapline::test
