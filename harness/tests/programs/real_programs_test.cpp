#include "programs/programs.hpp"

#include <fmt/ranges.h>

namespace tapline::test {
namespace {

using RealPrograms = ProgramWorkspace;

TEST_F(RealPrograms, AplayDeliversAMinuteBitForBit) {
    write_noise("60");
    rendered(running("aplay, noise.wav", "sample_rate: 48000, channels: 2"));
    EXPECT_TRUE(same_bits(read_audio(path("out/device.wav")), read_audio(path("scenarios/noise.wav"))));
}

TEST_F(RealPrograms, EverySampleFormatIsPlayedAndRecordedAsSoxReadsIt) {
    write_noise("0.5", "32000");
    const std::vector<std::pair<std::string, std::vector<std::string>>> formats{
        {"U8", {"-e", "unsigned", "-b", "8"}},    {"S8", {"-e", "signed", "-b", "8"}},
        {"S16_LE", {"-e", "signed", "-b", "16"}}, {"S24_3LE", {"-e", "signed", "-b", "24"}},
        {"S32_LE", {"-e", "signed", "-b", "32"}}, {"FLOAT_LE", {"-e", "float", "-b", "32"}}};
    for (const auto& [name, coding] : formats) {
        const std::string raw = fmt::format("{} -r 32000 -c 2 -t raw sound.raw", fmt::join(coding, " "));
        ASSERT_EQ(
            execute({"sh", "-c",
                     fmt::format("cd scenarios && sox -D noise.wav {0} && sox {0} -e float -b 32 sound.wav",
                                 raw)})
                .status,
            0);
        const std::string how = fmt::format("-D, 'hw:0', -f, {}, -r, 32000, -c, 2, -t, raw, -s, 16000", name);
        rendered(running(fmt::format("aplay, {}, sound.raw", how)));
        EXPECT_TRUE(same_bits(read_audio(path("out/device.wav")), read_audio(path("scenarios/sound.wav"))))
            << name;
        rendered(running(fmt::format("arecord, {}, heard.raw", how), "input: sound.wav"));
        EXPECT_TRUE(read("scenarios/heard.raw") == read("scenarios/sound.raw")) << name;
    }
}

TEST_F(RealPrograms, WhatARecorderWritesBecomesATap) {
    write_noise("1");
    for (const char* argv : {"arecord, -d, 1, -f, dat, '{out}'", "arecord, -M, -d, 1, -f, dat, '{out}'",
                             "ffmpeg, -f, alsa, -i, default, -t, 1, '{out}'"}) {
        scenario(running(argv, "input: noise.wav") +
                 "expect: [{tap: program, to: 1s, equals: {file: noise.wav}}]\ngolden: none\n");
        EXPECT_THAT(failures(), IsEmpty()) << argv;
    }
}

TEST_F(RealPrograms, AChangedInputIsPointedOutAndAnOutputIsNoInput) {
    write_noise("0.5");
    write("scenarios/copy.wav", "old");
    scenario(running("ffmpeg, -y, -i, noise.wav, copy.wav, -f, alsa, default"));
    ASSERT_EQ(tapline({"update"}).status, 0);
    write_noise("0.6");
    EXPECT_THAT(tapline({"run"}).out,
                AllOf(HasSubstr("the input file 'noise.wav' has changed"), Not(HasSubstr("copy.wav"))));
}

TEST_F(RealPrograms, TheCardIsTheOnlyOneThatIsListed) {
    write_noise("0.1");
    rendered(running(
        "sh, -c, 'aplay -l > cards; aplay -D hw:1 noise.wav || aplay -D plughw:CARD=Tapline noise.wav'"));
    EXPECT_THAT(read("scenarios/cards"), AllOf(HasSubstr("card 0: Tapline"), Not(HasSubstr("card 1"))));
    EXPECT_EQ(logged("program_opened", "at").size(), 1);
}

TEST_F(RealPrograms, EachGivesTheSameBitsOnEveryRunSideBySide) {
    write_noise("2");
    const std::map<std::string, std::string> programs{
        {"aplay", "aplay, noise.wav"},
        {"arecord", "arecord, -d, 2, -f, dat, '{out}'"},
        {"ffmpeg", "ffmpeg, -i, noise.wav, -f, alsa, default"},
        {"gstreamer",
         "gst-launch-1.0, filesrc, location=noise.wav, '!', wavparse, '!', audioconvert, '!', alsasink"},
        {"portaudio", program("portaudio")}};
    for (const auto& [name, argv] : programs) {
        write("scenarios/" + name + ".yaml",
              "tapline: 1\nexpect: [{recovery: {max: 500ms}}, {log: program_recovered, count: 2}]\n" +
                  running(argv, "period: 256, jitter: 300us, drift_ppm: 80, input: noise.wav, "
                                "faults: [{at: 0.3s, overrun: 10ms}, {at: 1.1s, xrun: 20ms}]"));
    }
    // GStreamer makes a list of its plugins on its first run, which must not show.
    const std::vector<std::string> environment{"GST_REGISTRY=" + path("registry").string()};
    ASSERT_EQ(tapline({"update"}, environment).status, 0);
    for (int run = 0; run < 4; ++run) {
        EXPECT_THAT(tapline({"run", "-j", "5"}, environment).out, HasSubstr("5 passed, 0 failed"));
    }
}

} // namespace
} // namespace tapline::test
