#include "support/support.hpp"

#include <tapline/codec/codec.hpp>

#include <cstdlib>
#include <cstring>

namespace tapline::test {
namespace {

using Numbers = StreamFormat::Numbers;

/// Returns every 16-bit value once.
AudioBuffer every_level() {
    AudioBuffer audio(1, 65536);
    for (int level = -32768; float& sample : audio.channel(0)) {
        sample = static_cast<float>(level++) / 32768;
    }
    return audio;
}

Signal decoded_by_ffmpeg(const std::vector<std::byte>& bytes, const std::string& kind) {
    const TempFolder folder;
    write_bytes(folder / "in", {reinterpret_cast<const char*>(bytes.data()), bytes.size()});
    const std::string command =
        "cd '" + folder.path().string() + "' && ffmpeg -nostdin -v error -f " + kind + " -i in -f f32le out";
    // NOLINTNEXTLINE(bugprone-command-processor, concurrency-mt-unsafe): the tests' own commands.
    EXPECT_EQ(std::system(command.c_str()), 0);
    const std::string raw = read_bytes(folder / "out");
    Signal samples(raw.size() / sizeof(float));
    std::memcpy(samples.data(), raw.data(), raw.size());
    return samples;
}

TEST(Codecs, PcmAndTheLawsAreReadAsFfmpegReadsThem) {
    const AudioBuffer levels = every_level();
    for (auto [kind, format, step] : std::vector<std::tuple<std::string, StreamFormat, double>>{
             {"u8", {.bits = 8, .numbers = Numbers::unsigned_integers}, 0x1p-7},
             {"s8", {.bits = 8}, 0x1p-7},
             {"s16be", {.big_endian = true}, 0},
             {"s24le", {.bits = 24}, 0},
             {"s32be", {.bits = 32, .big_endian = true}, 0},
             {"f32le", {.bits = 32, .numbers = Numbers::floats}, 0},
             {"f64be", {.bits = 64, .numbers = Numbers::floats, .big_endian = true}, 0},
             {"mulaw", {.codec = Codec::ulaw}, 0},
             {"alaw", {.codec = Codec::alaw}, 0}}) {
        format.format = mono;
        Packets packets;
        Encoder::make(format)->encode(levels.view(), packets);
        const AudioBuffer decoded = Decoder::make(format)->decode(packets.bytes, {});
        EXPECT_TRUE(std::ranges::equal(decoded.channel(0), decoded_by_ffmpeg(packets.bytes, kind))) << kind;
        for (std::size_t index = 0; index < 65536; ++index) {
            const double level = levels.channel(0)[index];
            // A law has 16 steps for each octave.
            ASSERT_NEAR(decoded.channel(0)[index], level,
                        format.codec == Codec::pcm ? step : (std::abs(level) / 32) + (8.0 / 32768))
                << kind;
        }
    }
}

TEST(Codecs, PacketsAreAsDescribedAndWithinTheLargestSize) {
    for (const Codec codec : {Codec::aac, Codec::alac, Codec::flac, Codec::opus}) {
        for (const std::size_t frames : {1U, 4096U, 10001U}) {
            const StreamFormat format{.codec = codec, .format = stereo, .bits = 24};
            AudioBuffer noise(2, frames);
            std::ranges::copy(random_signal(frames), noise.channel(1).begin());
            const std::unique_ptr<Encoder> encoder = Encoder::make(format);
            Packets packets;
            encoder->encode(noise.view(), packets);
            encoder->finish(packets);
            EXPECT_EQ(Decoder::make(format, encoder->cookie())
                          ->decode(packets.bytes, packets.descriptions)
                          .frames(),
                      encoder->leading() + frames + encoder->trailing());
            EXPECT_THAT(packets.descriptions, Each(testing::Field(&PacketDescription::bytes,
                                                                  testing::Le(encoder->largest_packet()))));
        }
    }
}

TEST(Codecs, TheNodeKeepsAToneWhereItWas) {
    const Reference burst =
        tabulate(120000, [](double frame) { return frame < 96000 ? 0 : tone(440, frame / 48000) / 2; });
    for (const char* codec : {"aac", "opus", "alac", "flac", "ulaw", "alaw"}) {
        Engine engine;
        engine.set_offline_length(120000);
        feed(engine, {to_floats(burst)});
        chain(engine, {engine.input(), add(engine, "codec", "codec", {{"codec", codec}})});
        const Signal coded = render(engine, 120000).front();
        double error = 0;
        for (std::size_t frame = 0; frame < burst.size(); ++frame) {
            error += std::pow(coded[frame] - burst[frame], 2);
        }
        // A shift of one frame would give 10.
        EXPECT_LT(error, 3) << codec;
    }
}

TEST(Codecs, EveryChannelComesBackInItsPlace) {
    for (const Codec codec : {Codec::aac, Codec::alac, Codec::flac, Codec::opus}) {
        for (std::size_t channels = 1; channels <= (codec == Codec::alac ? 6U : 8U); ++channels) {
            const StreamFormat format{.codec = codec, .format = {studio_rate, channels}};
            // The tone is low enough for an LFE channel, and each channel has a level of its own.
            const auto level = [](std::size_t channel) { return 0.1 * static_cast<double>(channel + 1); };
            AudioBuffer audio(channels, 9600);
            for (std::size_t channel = 0; channel < channels; ++channel) {
                std::ranges::copy(
                    to_floats(tabulate(
                        9600, [&](double frame) { return level(channel) * tone(60, frame / 48000); })),
                    audio.channel(channel).begin());
            }
            const std::unique_ptr<Encoder> encoder = Encoder::make(format);
            Packets packets;
            encoder->encode(audio.view(), packets);
            encoder->finish(packets);
            const AudioBuffer decoded =
                Decoder::make(format, encoder->cookie())->decode(packets.bytes, packets.descriptions);
            for (std::size_t channel = 0; channel < channels; ++channel) {
                EXPECT_NEAR(std::ranges::max(decoded.channel(channel).subspan(4000, 4000)), level(channel),
                            0.04)
                    << codec_names()[static_cast<std::size_t>(codec)] << ", channel " << channel << " of "
                    << channels;
            }
        }
    }
}

TEST(Codecs, AQueueNodeJoinsAToneCutInThreeWithoutAClick) {
    const TempFolder folder;
    const Reference whole = tabulate(30000, [](double frame) { return tone(440, frame / 48000) / 2; });
    std::vector<Settings> buffers;
    for (const auto& [from, to] : {std::pair{0, 7001}, {7001, 19000}, {19000, 30000}}) {
        write_wav(folder / std::to_string(from), {Signal(whole.begin() + from, whole.begin() + to)});
        buffers.push_back({{"path", (folder / std::to_string(from)).string()}});
    }
    for (const char* codec : {"aac", "opus"}) {
        const Channels joined =
            render_unit("queue", {{"codec", codec}, {"bitrate", 192000}, {"buffers", buffers}}, 30000);
        // A shift of one frame would give 0.029.
        EXPECT_LT(max_error(joined.front(), whole, 2048), 0.01) << codec;
    }
}

TEST(Codecs, ARecordingQueueNodeKeepsEveryBitOfPcm) {
    const Channels input{{-0.0F, 0x1p-149F, 3, -1}};
    Engine engine;
    engine.set_offline_length(4);
    feed(engine, input);
    Node& tape = add(engine, "tape", "recording_queue");
    chain(engine, {engine.input(), tape});
    Captured kept;
    tape.install_tap(0, {}, kept.callback());
    render(engine, 4);
    EXPECT_TRUE(same_bits(kept.audio, input));
}

TEST(Codecs, AQueueNodeRefusesAnOrderThatIsNotOfItsChannels) {
    const TempFolder folder;
    write_wav(folder / "a.wav", {{1}, {2}});
    const std::vector<Settings> buffers{{{"path", (folder / "a.wav").string()}}};
    for (const char* order : {"L C R", "L L", "left right"}) {
        const Error error =
            error_from([&] { render_unit("queue", {{"buffers", buffers}, {"channel_order", order}}, 1); });
        EXPECT_EQ(error.field(), "channel_order") << order;
    }
}

TEST(Codecs, AFormatThatOneDoesNotHaveIsNamed) {
    EXPECT_THAT(message_from([] { Encoder::make({.codec = Codec::opus, .format = {cd_rate, 1}}); }),
                HasSubstr("48000 Hz"));
    EXPECT_THAT(message_from([] { Encoder::make({.codec = Codec::aac, .format = {SampleRate{1234}, 1}}); }),
                HasSubstr("1234 Hz"));
    EXPECT_EQ(code_from([] { Decoder::make({.format = mono, .bits = 12}); }), ErrorCode::invalid_format);
}

} // namespace
} // namespace tapline::test
