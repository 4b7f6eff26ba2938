#include "support/support.hpp"

#include <tapline/io/audio_file.hpp>

#include <sndfile.h>

#include <cstdlib>

namespace tapline::test {
namespace {

namespace fs = std::filesystem;

void write_integers(const fs::path& file, int format, const std::vector<int>& samples) {
    SF_INFO info{.samplerate = 44100, .channels = 1, .format = format};
    SNDFILE* out = sf_open(file.c_str(), SFM_WRITE, &info);
    ASSERT_NE(out, nullptr);
    sf_write_int(out, samples.data(), std::ssize(samples));
    sf_close(out);
}

std::vector<int> random_integers(std::size_t count) {
    std::vector<int> samples(count);
    std::ranges::transform(random_signal(count), samples.begin(),
                           [](float x) { return static_cast<int>(x * 32767) * 65536; });
    return samples;
}

TEST(AudioFile, IntegersAreScaledByAPowerOfTwo) {
    const TempFolder folder;
    write_integers(folder / "16.wav", SF_FORMAT_WAV | SF_FORMAT_PCM_16, {INT32_MIN, 0x7FFF0000, 0x10000});
    EXPECT_THAT(read_audio(folder / "16.wav")[0], ElementsAre(-1, 32767.0F / 32768, 1.0F / 32768));
    write_integers(folder / "24.flac", SF_FORMAT_FLAC | SF_FORMAT_PCM_24, {INT32_MIN, 0x7FFFFF00, 0x100});
    EXPECT_THAT(read_audio(folder / "24.flac")[0], ElementsAre(-1, 1 - 0x1p-23F, 0x1p-23F));
}

TEST(AudioFile, FloatsComeBackUntouchedAndTheFileHoldsNoDate) {
    const TempFolder folder;
    Channels audio{random_signal(40000, 1), random_signal(40000, 2), random_signal(40000, 3)};
    audio[0][0] = 1.5F;
    audio[1][1] = 1e-42F;
    write_wav(folder / "a.wav", audio);
    EXPECT_TRUE(same_bits(read_audio(folder / "a.wav"), audio));
    EXPECT_THAT(read_bytes(folder / "a.wav").substr(0, 200), Not(HasSubstr("PEAK")));
}

TEST(AudioFile, ALengthPastFourGigabytesMakesItRf64) {
    const TempFolder folder;
    AudioFileWriter writer(folder / "big.wav", stereo, 1 << 29);
    writer.write(AudioBuffer(2, 10).view());
    writer.close();
    EXPECT_THAT(read_bytes(folder / "big.wav"), AllOf(testing::StartsWith("RF64"), Not(HasSubstr("PEAK"))));
    EXPECT_EQ(AudioFileReader(folder / "big.wav").length(), 10);
}

TEST(AudioFile, ReadsFromAnywhereWithSilenceOutside) {
    const TempFolder folder;
    for (const int format : {SF_FORMAT_FLAC | SF_FORMAT_PCM_16, SF_FORMAT_OGG | SF_FORMAT_VORBIS}) {
        write_integers(folder / "a", format, random_integers(20000));
        const Signal whole = read_audio(folder / "a")[0];
        AudioFileReader reader(folder / "a");
        AudioBuffer buffer(1, 5000);
        for (const int position : {14000, 3, -100, 18000, 9000, 30000}) {
            ASSERT_TRUE(reader.read(SampleTime{position}, buffer.view()));
            const Reference expected = tabulate(5000, [&](double i) {
                return i + position >= 0 && i + position < 20000
                           ? whole[static_cast<std::size_t>(i + position)]
                           : 0;
            });
            EXPECT_TRUE(std::ranges::equal(buffer.channel(0), expected)) << position;
        }
    }
}

TEST(AudioFile, WhatCannotBeReadOrWrittenIsNamed) {
    const TempFolder folder;
    write_bytes(folder / "text.wav", "This is no audio, whatever its name says.");
    EXPECT_THAT(message_from([&] { read_audio(folder / "none.wav"); }), HasSubstr("no such file"));
    EXPECT_THAT(message_from([&] { read_audio(folder.path()); }), HasSubstr("not a file"));
    EXPECT_EQ(code_from([&] { read_audio(folder / "text.wav"); }), ErrorCode::file_unreadable);
    EXPECT_EQ(code_from([&] { AudioFileWriter(folder / "no/such.wav", mono).close(); }),
              ErrorCode::file_unwritable);
}

TEST(AudioFile, AFileCutShortIsNeverPlayedAsAShorterOne) {
    const TempFolder folder;
    for (const int container : {SF_FORMAT_WAV, SF_FORMAT_AIFF, SF_FORMAT_RF64, SF_FORMAT_FLAC}) {
        write_integers(folder / "a", container | SF_FORMAT_PCM_16, random_integers(40000));
        fs::resize_file(folder / "a", fs::file_size(folder / "a") / 2);
        EXPECT_THAT(message_from([&] { render_unit("file", {{"path", (folder / "a").string()}}, 40000); }),
                    HasSubstr("cut short"))
            << std::hex << container;
    }
}

/// Returns the reference samples: the FLAC project's own program decodes them, and they are scaled here.
Channels decoded_by_flac(const fs::path& file, std::size_t channels, std::size_t bytes) {
    const TempFolder folder;
    fs::copy_file(file, folder / "in.flac");
    const std::string command = "cd '" + folder.path().string() +
                                "' && flac -sd --force-raw-format --endian=big --sign=signed -o raw in.flac";
    // NOLINTNEXTLINE(bugprone-command-processor, concurrency-mt-unsafe): a fixed command.
    EXPECT_EQ(std::system(command.c_str()), 0);
    const std::string raw = read_bytes(folder / "raw");
    Channels audio(channels);
    for (std::size_t at = 0; at < raw.size(); at += bytes) {
        const double low = bytes == 2 ? static_cast<unsigned char>(raw[at + 1]) / 256.0 : 0;
        audio[at / bytes % channels].push_back(
            static_cast<float>((static_cast<signed char>(raw[at]) + low) / 128));
    }
    return audio;
}

TEST(Corpus, FlacRecordingsRenderAsTheReferenceDecoderReadsThem) {
    if (corpus().empty()) {
        GTEST_SKIP() << "TAPLINE_CORPUS_DIR is not set";
    }
    const std::vector<std::tuple<std::string, std::size_t, std::size_t, int>> files{
        {"14-wasted-bits", 2, 2, 218101},     {"23-8-bit-per-sample", 2, 1, 339973},
        {"38-3-channels-3.0", 3, 2, 168210},  {"41-6-channels-5.1", 6, 2, 357223},
        {"43-8-channels-7.1", 8, 2, 438530},  {"45-no-total-number-of-samples-set", 2, 2, 336410},
        {"47-only-STREAMINFO", 2, 2, 232608}, {"60-mono-audio", 1, 2, 227247}};
    for (const auto& [name, channels, bytes, frames] : files) {
        const fs::path file = corpus() / "flac-test-files" / (name + ".flac");
        Engine engine;
        chain(engine, {add(engine, "file", "file", {{"path", file.string()}})});
        EXPECT_EQ(engine.output().end(), SampleTime{frames}) << name;
        EXPECT_TRUE(same_bits(render(engine, frames), decoded_by_flac(file, channels, bytes))) << name;
    }
}

} // namespace
} // namespace tapline::test
