#include "io/foreign_files.hpp"
#include "support/realtime_watch.hpp"

#include <tapline/io/audio_file.hpp>

#include <cstring>
#include <fstream>

namespace tapline::test {
namespace {

namespace fs = std::filesystem;

constexpr std::array lossless_kinds{"-c pcm_s64le -f wav",
                                    "-c pcm_s24le -rf64 always -f wav",
                                    "-c pcm_s16be -f aiff",
                                    "-c pcm_s16le -f caf",
                                    "-c alac -f caf",
                                    "-c alac -f ipod",
                                    "-c alac -movflags faststart -f ipod",
                                    "-f flac",
                                    "-c flac -f ogg"};
constexpr std::array lossy_kinds{"-c libvorbis -q 8 -f ogg", "-c libopus -f ogg",
                                 "-c aac -b:a 256k -movie_timescale 48000 -f ipod",
                                 "-c libmp3lame -q:a 2 -f mp3"};

TEST_F(ForeignFiles, LosslessOnesComeBackBitForBit) {
    for (const char* kind : lossless_kinds) {
        encode(tones(2), kind);
        EXPECT_TRUE(same_bits(read_audio(file), tones(2))) << kind;
    }
}

TEST_F(ForeignFiles, AFlacMayHave32Bits) {
    encode(tones(2), "-c pcm_s32le -bitexact -f wav");
    run("flac -sf -o deep file.txt");
    EXPECT_TRUE(same_bits(read_audio(folder / "deep"), tones(2)));
    fs::resize_file(folder / "deep", fs::file_size(folder / "deep") - 100);
    EXPECT_THAT(message_from([&] { read_audio(folder / "deep"); }), HasSubstr("cut short"));
}

TEST_F(ForeignFiles, LossyOnesKeepTheirLengthAndDoNotShift) {
    for (const char* kind : lossy_kinds) {
        encode(tones(2), kind);
        const Channels audio = read_audio(file);
        ASSERT_EQ(audio.front().size(), 30001U) << kind;
        // A shift of one frame would give 0.004.
        EXPECT_LT(worst_error(audio, tones(2)), 0.002) << kind;
    }
}

TEST_F(ForeignFiles, ChannelsComeInTheOrderOfWav) {
    for (const auto& [channels, layout] : std::vector<std::pair<std::size_t, std::string>>{
             {3, "3.0"}, {5, "5.0"}, {6, "5.1"}, {7, "6.1"}, {8, "7.1"}}) {
        for (const std::string codec :
             {"-c libvorbis -q 8 -f ogg", "-c libopus -mapping_family 1 -f ogg", "-c aac -f ipod"}) {
            if (channels < 7 || codec.ends_with("ogg")) {
                encode(
                    tones(channels, 9600),
                    std::string{"-af channelmap=channel_layout="}.append(layout).append(" ").append(codec));
                EXPECT_LT(worst_error(read_audio(file), tones(channels, 9600)), 0.3)
                    << layout << " " << codec;
            }
        }
    }
}

TEST_F(ForeignFiles, ACafsChannelLayoutIsFollowed) {
    encode(tones(3, 100), "-c pcm_s16le -f caf");
    std::string bytes = read_bytes(file);
    bytes.erase(bytes.find("chan"), bytes.find("chan") == std::string::npos ? 0 : 24);
    // The layout tag is MPEG 3.0 B: centre, left, right.
    const std::vector<std::uint8_t> chunk =
        hex("63 68 61 6E 00 00 00 00 00 00 00 0C 00 72 00 03 00 00 00 00 00 00 00 00");
    write_bytes(file, bytes.insert(8 + 12 + 32, std::string{chunk.begin(), chunk.end()}));
    const Channels stored = tones(3, 100);
    EXPECT_EQ(read_audio(file), (Channels{stored[1], stored[2], stored[0]}));
}

TEST_F(ForeignFiles, AWavWhoseHeaderWasNeverFinishedIsReadToItsEnd) {
    encode(tones(2), "-c pcm_s16le -f wav");
    std::string bytes = read_bytes(file);
    bytes.replace(bytes.find("data") + 4, 4, 4, '\0').replace(4, 4, std::string{"\x24\0\0\0", 4});
    write_bytes(file, bytes);
    EXPECT_TRUE(same_bits(read_audio(file), tones(2)));
    write_wav(file, {{}});
    EXPECT_EQ(AudioFileReader(file).length(), 0);
}

TEST_F(ForeignFiles, OneThatIsCutShortIsNamedAsSuch) {
    std::vector<std::string> kinds{"-c libmp3lame -write_xing 0 -f mp3", "-f flac -seekable 0",
                                   "-c aac -f adts"};
    kinds.insert(kinds.end(), lossless_kinds.begin(), lossless_kinds.end());
    kinds.insert(kinds.end(), lossy_kinds.begin(), lossy_kinds.end());
    for (const std::string& kind : kinds) {
        encode({random_signal(90000)}, kind);
        for (const std::uintmax_t size : {fs::file_size(file) * 9 / 10, (fs::file_size(file) / 2) + 7}) {
            fs::resize_file(file, size);
            SCOPED_TRACE(kind);
            EXPECT_THAT(message_from([&] { render_unit("file", {{"path", file.string()}}, 90000); }),
                        HasSubstr("cut short"));
        }
    }
}

TEST_F(ForeignFiles, APipedOneThatEndsInsideAFrameIsCutShort) {
    for (const std::string kind : {"wav", "aiff", "au"}) {
        encode(tones(2), "-f " + kind + " - | cat >");
        EXPECT_TRUE(same_bits(read_audio(file), tones(2))) << kind;
        fs::resize_file(file, fs::file_size(file) - 1003);
        EXPECT_THAT(message_from([&] { read_audio(file); }), HasSubstr("cut short")) << kind;
    }
}

TEST_F(ForeignFiles, KnowWhetherTheyAreLossy) {
    const auto is_lossy = [&](const std::string& kind) {
        encode(tones(1, 5000), kind);
        return make_unit("file", {{"path", file.string()}})->is_lossy();
    };
    EXPECT_THAT(lossy_kinds, Each(testing::ResultOf(is_lossy, true)));
    EXPECT_THAT(lossless_kinds, Each(testing::ResultOf(is_lossy, false)));
}

TEST_F(ForeignFiles, AChainedOggIsRefusedAndNotReadInPart) {
    encode(tones(1), "-c libvorbis -f ogg");
    write_bytes(file, read_bytes(file) + read_bytes(file));
    EXPECT_THAT(message_from([&] { read_audio(file); }), HasSubstr("several streams"));
}

TEST_F(ForeignFiles, APlaylistOpensNothing) {
    write_wav(folder / "in.wav", tones(1));
    write_bytes(file, "ffconcat version 1.0\nfile '" + (folder / "in.wav").string() + "'\n");
    EXPECT_THAT(message_from([&] { read_audio(file); }), HasSubstr("no audio file of a known kind"));
}

TEST_F(ForeignFiles, AnM4aIsReadFromAnywhereWithoutTheHeap) {
    encode(tones(1), "-c alac -f ipod");
    AudioFileReader reader(file);
    AudioBuffer audio(1, 1);
    const RealtimeFaults faults = watch_realtime([&] {
        std::ignore = reader.read(SampleTime{29000}, audio.view());
        std::ignore = reader.read(SampleTime{9}, audio.view());
    });
    EXPECT_EQ(faults.heap_calls + faults.locks, 0);
    EXPECT_EQ(audio.channel(0)[0], tones(1)[0][9]);
}

/// `MEASURED.tsv` has what libsndfile and ffmpeg make of each file.
TEST_F(ForeignFiles, EveryFileOfTheCorpusRendersWithItsLengthAndSamples) {
    if (corpus().empty()) {
        GTEST_SKIP() << "TAPLINE_CORPUS_DIR is not set";
    }
    std::ifstream table(corpus() / "MEASURED.tsv");
    int files = 0;
    for (std::string line; std::getline(table.ignore(files == 0 ? 999 : 0, '\n'), line); ++files) {
        const std::string name = line.substr(0, line.find('\t'));
        SCOPED_TRACE(name);
        Engine engine;
        chain(engine, {add(engine, "file", "file", {{"path", (corpus() / name).string()}})});
        const Channels audio = render(engine, engine.output().end().value().frame());

        // ffmpeg misreads big-endian WAVs, so it gets their samples without the header.
        std::string bytes = read_bytes(corpus() / name);
        std::string raw;
        if (bytes.starts_with("RIFX")) {
            // An odd size is padded.
            bytes.erase(0, bytes.find("data") + 8);
            bytes.resize(bytes.size() - (name.ends_with("24bit.wav") ? 1 : 0));
            raw = name.ends_with("24bit.wav") ? "-f s24be" : "-f s32be";
            raw = name.ends_with("float-be.wav") ? "-f f32be" : raw;
        }
        write_bytes(file, bytes);
        run("ffmpeg -nostdin -v error -y " + raw + " -i file.txt -f f32le decoded");
        const std::string decoded = read_bytes(folder / "decoded");
        Signal expected(decoded.size() / sizeof(float));
        std::memcpy(expected.data(), decoded.data(), expected.size() * sizeof(float));
        // ffmpeg also leaves in the padding that this file's tag states.
        expected.resize(name.ends_with("aac192.m4a") ? 44100 : expected.size());

        ASSERT_EQ(audio.size() * audio.front().size(), expected.size());
        const bool lossy = name.ends_with(".mp3") || name.ends_with(".ogg") || name.ends_with(".opus");
        for (std::size_t index = 0; index < expected.size(); ++index) {
            ASSERT_NEAR(audio[index % audio.size()][index / audio.size()], expected[index], lossy ? 1e-5 : 0)
                << index;
        }
    }
    EXPECT_GE(files, 37);
}

} // namespace
} // namespace tapline::test
