// A file is read as what it states: its speakers, its length, its priming and how its samples are packed.

#include "io/foreign_files.hpp"

#include <tapline/io/audio_file.hpp>

#include <numbers>

namespace tapline::test {
namespace {

std::string id3v1_tag() {
    return std::string{"TAGTake 1"}.append(119, '\0');
}

std::string little_endian(std::uint64_t value, std::size_t bytes) {
    std::string text;
    for (; text.size() < bytes; value >>= 8U) {
        text += static_cast<char>(value & 0xFFU);
    }
    return text;
}

std::string from_hex(const std::string& text) {
    const std::vector<std::uint8_t> bytes = hex(text);
    return {bytes.begin(), bytes.end()};
}

class StatedFiles : public ForeignFiles {
protected:
    std::string refusal() const {
        return message_from([&] { read_audio(file); });
    }

    /// Returns the file as an engine of this format plays it.
    Channels played_as(const Format& format) const {
        Engine engine;
        chain(engine, {add(engine, "file", "file", {{"path", file.string()}})});
        engine.enable_manual_rendering(format, 512);
        engine.start();
        return pull(engine, AudioFileReader(file).length());
    }

    /// Writes a mono WAV whose header says 24 bits in blocks of 4 bytes.
    void write_24_bits_in_4_bytes(const std::function<std::uint32_t(std::int32_t)>& pack) const {
        std::string data;
        for (const float sample : fine) {
            data += little_endian(pack(static_cast<std::int32_t>(sample * 0x1p23F)), 4);
        }
        write_bytes(file, "RIFF" + little_endian(36 + data.size(), 4) + "WAVEfmt " +
                              from_hex("10 00 00 00 01 00 01 00 80 BB 00 00 00 EE 02 00 04 00 18 00") +
                              "data" + little_endian(data.size(), 4) + data);
    }

    Signal fine = to_floats(
        tabulate(9000, [](double frame) { return std::round(0x1p22 * tone(440, frame / 48000)) / 0x1p23; }));
};

TEST_F(StatedFiles, TheCentreOf4Point0GoesToBothSidesInEveryContainer) {
    const Signal centre = tones(1, 9600).front();
    const Signal side = to_floats(tabulate(9600, [&](double frame) {
        return centre[static_cast<std::size_t>(frame)] * std::numbers::sqrt2 / 2;
    }));
    for (const std::string kind :
         {"-f wav", "-rf64 always -f wav", "-f w64", "-f aiff", "-f caf", "-c alac -f caf", "-f flac",
          "-f wv", "-c pcm_s16le -f mov", "-c alac -f ipod", "-c flac -f matroska", "-c pcm_s64le -f wav"}) {
        encode({centre}, "-af 'pan=4.0|FC=c0' " + kind);
        EXPECT_EQ(AudioFileReader(file).format().layout, ChannelLayout::four_zero) << kind;
        EXPECT_LT(worst_error(played_as(stereo), {side, side}), 1e-8) << kind;
    }
}

TEST_F(StatedFiles, EachLayoutOfFfmpegsIsKnownAndKeepsItsOrder) {
    const std::map<std::string, std::string> ours{
        {"quad(side)", "quad"}, {"5.0(side)", "5.0"}, {"5.1(side)", "5.1"}};
    for (const auto& [name, channels] :
         std::vector<std::pair<std::string, std::size_t>>{{"2.1", 3},        {"3.0", 3},
                                                          {"3.0(back)", 3},  {"3.1", 4},
                                                          {"quad", 4},       {"quad(side)", 4},
                                                          {"4.1", 5},        {"5.0", 5},
                                                          {"5.0(side)", 5},  {"5.1", 6},
                                                          {"5.1(side)", 6},  {"6.0", 6},
                                                          {"6.0(front)", 6}, {"hexagonal", 6},
                                                          {"6.1", 7},        {"6.1(back)", 7},
                                                          {"6.1(front)", 7}, {"7.0", 7},
                                                          {"7.0(front)", 7}, {"7.1", 8},
                                                          {"7.1(wide)", 8},  {"7.1(wide-side)", 8},
                                                          {"octagonal", 8}}) {
        encode(tones(channels, 100), "-af 'channelmap=channel_layout=" + name + "' -f wav");
        EXPECT_EQ(to_string(AudioFileReader(file).format().layout),
                  ours.contains(name) ? ours.at(name) : name);
        EXPECT_EQ(read_audio(file), tones(channels, 100)) << name;
    }
}

TEST_F(StatedFiles, AsManyChannelsAreMixedOnlyIntoSpeakersThatAreStated) {
    const Channels stored = tones(4, 100);
    encode(stored, "-af channelmap=channel_layout=3.1 -f wav");
    EXPECT_EQ(played_as({studio_rate, 4}), stored);
    const Channels quad = played_as({studio_rate, 4, ChannelLayout::quad});
    EXPECT_NEAR(quad[0][7], stored[0][7] + (stored[2][7] * std::numbers::sqrt2 / 2), 1e-7);
    EXPECT_THAT(quad[2], Each(0));
}

TEST_F(StatedFiles, ACafMayDescribeEachChannel) {
    const Channels stored = tones(3, 100);
    encode(stored, "-c pcm_s16le -f caf");
    std::string bytes = read_bytes(file);
    bytes.erase(bytes.find("chan"), bytes.find("chan") == std::string::npos ? 0 : 24);
    std::string chunk = "chan" + from_hex("00 00 00 00 00 00 00 48 00 00 00 00 00 00 00 00 00 00 00 03");
    // The labels are left, centre and right, the order of film.
    for (const char label : {'\1', '\3', '\2'}) {
        chunk.append(3, '\0').append(1, label).append(16, '\0');
    }
    write_bytes(file, bytes.insert(8 + 12 + 32, chunk));
    EXPECT_EQ(read_audio(file), (Channels{stored[0], stored[2], stored[1]}));
}

TEST_F(StatedFiles, SpeakersThatMakeUpNoLayoutAreNamed) {
    encode(tones(4, 100), "-af channelmap=channel_layout=FL+FC+LFE+TC -f wav");
    EXPECT_THAT(AudioFileReader(file).warning(),
                HasSubstr("its speakers (L C LFE TC) make up no known layout"));
    EXPECT_EQ(AudioFileReader(file).format().speakers(), ChannelLayout::discrete);
}

TEST_F(StatedFiles, AWrittenFileNamesItsSpeakers) {
    AudioFileWriter writer(file, {studio_rate, 4, ChannelLayout::four_zero});
    writer.write(AudioBuffer(4, 10).view());
    writer.close();
    run("ffprobe -v error -show_entries stream=channel_layout -of csv=p=0 file.txt > said");
    EXPECT_EQ(read_bytes(folder / "said"), "4.0\n");
}

TEST_F(StatedFiles, TwentyFourBitsInFourBytesAreFoundAtEitherEnd) {
    for (const auto& pack : std::vector<std::function<std::uint32_t(std::int32_t)>>{
             [](std::int32_t sample) { return static_cast<std::uint32_t>(sample); },
             [](std::int32_t sample) { return static_cast<std::uint32_t>(sample) & 0xFF'FFFFU; },
             [](std::int32_t sample) { return static_cast<std::uint32_t>(sample) << 8U; }}) {
        write_24_bits_in_4_bytes(pack);
        EXPECT_EQ(read_audio(file).front(), fine);
        EXPECT_EQ(AudioFileReader(file).warning(), "");
    }
    write_24_bits_in_4_bytes([](std::int32_t sample) { return static_cast<std::uint32_t>(sample) & ~0xFFU; });
    EXPECT_THAT(AudioFileReader(file).warning(), HasSubstr("24 bits in 4 bytes and does not say where"));
}

TEST_F(StatedFiles, ACompressedWavEndsWhereItSays) {
    write_wav(folder / "in.wav", tones(1));
    for (const std::string coding : {"ima-adpcm", "ms-adpcm"}) {
        run("sox -V1 in.wav -t wav -e " + coding + " file.txt");
        EXPECT_EQ(AudioFileReader(file).length(), 30001) << coding;
        EXPECT_LT(worst_error(read_audio(file), tones(1)), 0.002) << coding;
    }
    run("sox -V1 in.wav -t wav -r 8000 -e gsm-full-rate file.txt");
    EXPECT_NEAR(static_cast<double>(read_audio(file).front().size()), 5000, 320);
    // The file gets two blocks of stereo, and the frame count that libsndfile would write.
    run("sox -V1 in.wav -t wav -c 2 -e ima-adpcm file.txt trim 0 1010s");
    std::string bytes = read_bytes(file);
    write_bytes(file, bytes.replace(bytes.find("fact") + 8, 4, little_endian(505, 4)));
    EXPECT_EQ(AudioFileReader(file).length(), 1010);
}

TEST_F(StatedFiles, AnMp4sEditListIsFollowedForEveryCodecAndInFragments) {
    const std::string fragments = " -movflags frag_keyframe+delay_moov -frag_duration 200000";
    for (const std::string& kind : {"-c aac" + fragments, "-c libopus" + fragments, std::string{"-c libopus"},
                                    std::string{"-c libmp3lame"}}) {
        encode(tones(2), kind + " -b:a 256k -movie_timescale 48000 -f mp4");
        ASSERT_EQ(AudioFileReader(file).length(), 30001) << kind;
        EXPECT_LT(worst_error(read_audio(file), tones(2)), 0.002) << kind;
    }
}

TEST_F(StatedFiles, WhatFfmpegDecodesPlays) {
    for (const std::string kind : {"-f wv", "-f tta", "-c flac -f matroska", "-c pcm_s16le -f avi",
                                   "-strict -2 -sample_fmt s16 -f truehd"}) {
        encode(tones(2, 96000), kind);
        EXPECT_TRUE(same_bits(read_audio(file), tones(2, 96000))) << kind;
    }
    for (const std::string kind : {"-f webm", "-live 1 -f webm"}) {
        encode(tones(2), kind);
        EXPECT_EQ(AudioFileReader(file).length(), 30001) << kind;
        EXPECT_LT(worst_error(read_audio(file), tones(2)), 0.002) << kind;
    }
    // These state no delay, so FFmpeg's own program is the reference.
    for (const std::string kind : {"-c libmp3lame -f wav", "-c wmav2 -f asf", "-f ac3", "-f eac3",
                                   "-c aac -f mpegts", "-f flv -ar 44100"}) {
        encode(tones(2), kind);
        run("ffmpeg -nostdin -v error -y -i file.txt -c pcm_f32le -f wav decoded");
        EXPECT_LT(worst_error(read_audio(folder / "decoded"), read_audio(file)), 1e-8) << kind;
        EXPECT_GT(AudioFileReader(file).length(), 25000) << kind;
    }
}

TEST_F(StatedFiles, WhatLibsndfileWouldMisreadIsReadRightly) {
    for (const std::string kind : {"-c pcm_f32le -f w64", "-f voc", "-rf64 always -seekable 0 -f wav"}) {
        encode(tones(2), kind);
        EXPECT_TRUE(same_bits(read_audio(file), tones(2))) << kind;
    }
    for (const std::string kind : {"-B -b 24 -t wav", "-t voc"}) {
        run("sox in.wav -D " + kind + " file.txt");
        EXPECT_LT(worst_error(read_audio(file), tones(2, 29990)), 1e-8) << kind;
    }
    encode(tones(2), "-ar 96000 -c pcm_mulaw -f w64");
    EXPECT_FALSE(AudioFileReader(file).is_lossy());
    encode(tones(2), "-f voc");
    std::filesystem::resize_file(file, 50000);
    EXPECT_THAT(refusal(), HasSubstr("cut short"));
}

TEST_F(StatedFiles, AnMp3OfAFreeBitRateIsHeldToItsLengthToo) {
    write_wav(folder / "in.wav", tones(2));
    run("lame --quiet --freeformat -b 150 in.wav file.txt");
    const std::string whole = read_bytes(file);
    write_bytes(file, whole + std::string(4096, '\0'));
    EXPECT_EQ(read_audio(file).front().size(), 30001);
    write_bytes(file, whole.substr(0, whole.size() / 2) + id3v1_tag());
    EXPECT_THAT(refusal(), HasSubstr("cut short"));
}

TEST_F(StatedFiles, FilesThatWereJoinedAreNamedAsSuch) {
    encode(tones(1), "-f mp3");
    write_bytes(file, read_bytes(file) + read_bytes(file));
    EXPECT_THAT(AudioFileReader(file).warning(), HasSubstr("joined"));
    EXPECT_GT(read_audio(file).front().size(), 60002);
    write_bytes(file, read_bytes(folder / "in.wav") + read_bytes(folder / "in.wav"));
    EXPECT_THAT(AudioFileReader(file).warning(), HasSubstr("another WAV follows"));
}

TEST_F(StatedFiles, SeveralAudioStreamsAreNamed) {
    encode(tones(1), "-map 0 -map 0 -c flac -f matroska");
    EXPECT_THAT(AudioFileReader(file).warning(), HasSubstr("2 audio streams, and the first is played"));
}

TEST_F(StatedFiles, NoPlaylistIsFollowed) {
    encode(tones(1), "-f mp3");
    std::filesystem::rename(file, folder / "part.mp3");
    write_bytes(file, "#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXTINF:1,\n" + (folder / "part.mp3").string() +
                          "\n#EXT-X-ENDLIST\n");
    EXPECT_THAT(refusal(), HasSubstr("no audio file of a known kind"));
}

TEST_F(StatedFiles, AFlacThatChangesOnTheWayIsRefused) {
    encode(tones(1), "-ar 44100 -f flac");
    const std::string other = read_bytes(file);
    encode(tones(1), "-f flac");
    const std::string first = read_bytes(file);
    write_bytes(file, first + other.substr(other.find("\xFF\xF8", 8192)));
    EXPECT_THAT(refusal(), HasSubstr("its rate or its channels change"));
    write_bytes(file, first + other);
    EXPECT_THAT(refusal(), HasSubstr("several streams"));
}

TEST_F(StatedFiles, AFractionOfAHertzIsNotDroppedInSilence) {
    write_wav(folder / "in.wav", tones(1));
    run("sox -V1 -r 22254.5454 in.wav -b 16 -t aiff file.txt");
    EXPECT_THAT(make_unit("file", {{"path", file.string()}})->warning(),
                HasSubstr("its rate is 22254.5454 Hz, and it is played at 22254 Hz"));
    encode(tones(1), "-c pcm_s16le -f caf");
    EXPECT_EQ(AudioFileReader(file).warning(), "");
    write_bytes(file, read_bytes(file).replace(20, 8, from_hex("40 D5 BB A2 E8 BA 2E 8C")));
    EXPECT_THAT(AudioFileReader(file).warning(), HasSubstr("its rate is 22254.545"));
}

TEST_F(StatedFiles, DamageInTheMiddleIsNotPassedOver) {
    for (const std::string kind :
         {"-c libvorbis -f ogg", "-c libopus -f ogg", "-f mp3", "-f flac", "-f webm", "-f wv"}) {
        encode({random_signal(150000)}, kind);
        write_bytes(file,
                    read_bytes(file).replace(std::filesystem::file_size(file) * 2 / 3, 2000, 2000, '\0'));
        EXPECT_THAT(refusal(), HasSubstr("damaged")) << kind;
    }
}

class Wrapped : public StatedFiles, public testing::WithParamInterface<const char*> {
protected:
    void SetUp() override {
        encode({random_signal(60000)}, GetParam());
        bytes = read_bytes(file);
        const std::string ape_footer =
            "APETAGEX" + little_endian(2000, 4) + little_endian(32 + 3000, 4) + std::string(16, '\0');
        endings = {id3v1_tag(), std::string(4096, '\0'), std::string(3000, 'x') + ape_footer + id3v1_tag(),
                   std::string(501, '\0') + id3v1_tag(), id3v1_tag() + std::string(300, '\0')};
    }

    std::string bytes;
    std::vector<std::string> endings;
};

TEST_P(Wrapped, TagsAndPaddingAreNoDamageAndPrintNothing) {
    const Channels plain = read_audio(file);
    testing::internal::CaptureStderr();
    for (const std::string& ending : endings) {
        write_bytes(file, bytes + ending);
        EXPECT_TRUE(same_bits(read_audio(file), plain)) << ending.size();
    }
    write_bytes(file, "ID3" + from_hex("03 00 00 00 00 00 20") + std::string(32, '\0') + bytes);
    EXPECT_TRUE(same_bits(read_audio(file), plain));
    EXPECT_EQ(testing::internal::GetCapturedStderr(), "");
}

TEST_P(Wrapped, TagsAndPaddingCoverNoCut) {
    for (const std::string& ending : endings) {
        write_bytes(file, bytes.substr(0, (bytes.size() / 3) + 7) + ending);
        EXPECT_THAT(refusal(), HasSubstr("cut short")) << ending.size();
    }
    write_bytes(file, bytes.substr(0, bytes.size() - 128) + id3v1_tag());
    EXPECT_THAT(refusal(), HasSubstr("cut short"));
}

INSTANTIATE_TEST_SUITE_P(EachKind, Wrapped,
                         testing::Values("-f wav", "-rf64 always -f wav", "-f w64", "-f aiff", "-f au",
                                         "-f caf", "-f flac", "-b:a 128k -f mp3",
                                         "-c libmp3lame -b:a 128k -f wav", "-c libvorbis -q 8 -f ogg",
                                         "-c libopus -f ogg", "-movflags faststart -f ipod",
                                         "-c alac -f ipod", "-f webm", "-f wv", "-c wmav2 -f asf"));

} // namespace
} // namespace tapline::test
