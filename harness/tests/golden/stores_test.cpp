#include "golden/played_file.hpp"

#include <cmath>
#include <set>

namespace tapline::test {
namespace {

class SmallStore : public PlayedFile, public testing::WithParamInterface<std::string> {
protected:
    static std::string key() { return "store: " + GetParam() + "\n"; }
    static std::string file_name() { return GetParam() == "compact" ? "output.flac" : "output.summary"; }

    std::set<std::string> files() const {
        std::set<std::string> names;
        for (const auto& entry : std::filesystem::directory_iterator(path("golden/a"))) {
            names.insert(entry.path().filename());
        }
        return names;
    }
};

INSTANTIATE_TEST_SUITE_P(Each, SmallStore, testing::Values("compact", "summary"),
                         [](const auto& store) { return store.param; });

TEST_P(SmallStore, IsExactByItsHash) {
    Channels audio = hiss();
    audio[1][500] = 1e-9F;
    record(audio, key());
    EXPECT_THAT(failures(), IsEmpty());
    audio[1][500] = std::nextafter(1e-9F, 1.0F);
    play(audio);
    EXPECT_THAT(failure(), HasSubstr("the audio differs, but"));
    EXPECT_EQ(failures()[0]["diagnosis"], Json::array());
    set_keys(key() + "tolerance: {spectral: 60dB}");
    EXPECT_THAT(failures(), IsEmpty());
}

TEST_P(SmallStore, TakesAnyLevelRateLengthAndChannelCount) {
    for (const auto& [level, rate, frames, channels] :
         std::vector<std::tuple<double, int, std::size_t, std::size_t>>{
             {1e30, 1000, 700, 1}, {0.01, 65537, 1, 8}, {1, 768000, 5000, 2}, {40, 44100, 9000, 19}}) {
        Channels audio = scaled(hiss(channels, frames), level);
        record(audio, key() + "tolerance: {spectral: 40dB}", SampleRate{rate});
        audio.back() = scaled({audio.back()}, 1.005).front();
        play(audio);
        EXPECT_NEAR(result().at("margins").at(0).at("measured_db").get<double>(), 46.02, 0.5) << rate;
        audio.back() = scaled({audio.back()}, 1.005).front();
        play(audio);
        EXPECT_THAT(failure(), HasSubstr("channel " + std::to_string(channels - 1))) << rate;
    }
}

TEST_P(SmallStore, KeepsSilenceAndAudioThatIsAlmostSilent) {
    for (const double level : {0.0, 1e-40}) {
        record(scaled(hiss(), level), key());
        EXPECT_THAT(failures(), IsEmpty());
        play(scaled(hiss(), 1e-4));
        EXPECT_THAT(failure(), HasSubstr("frame "));
    }
}

TEST_P(SmallStore, AnotherLengthFormatOrANanFails) {
    record(hiss(), key() + "tolerance: {spectral: 1dB}");
    play(hiss(2, 11999));
    EXPECT_THAT(failure("length"), HasSubstr("11999"));
    play(hiss(1));
    EXPECT_THAT(failure("format"), HasSubstr("the format"));
    Channels spoilt = hiss();
    spoilt[0][7] = NAN;
    play(spoilt);
    EXPECT_EQ(failures().at(0).at("kind"), "non_finite");
    EXPECT_EQ(tapline({"update"}).status, 1);
}

TEST_P(SmallStore, AnyDamageFailsThoughTheRenderHasItsHash) {
    record(hiss(), key());
    const std::string file = "golden/a/" + file_name();
    const std::string sound = read(file);
    for (const std::size_t at : {std::size_t{0}, std::size_t{60}, sound.size() / 2, sound.size() - 1}) {
        std::string flipped = sound;
        flipped[at] = static_cast<char>(~flipped[at]);
        write(file, flipped);
        EXPECT_THAT(failure("damaged_golden"), HasSubstr("does not match its hash"));
    }
    write(file, sound.substr(0, sound.size() - 1));
    EXPECT_THAT(failure("damaged_golden"), HasSubstr(file));
    write(file, "version https://git-lfs.github.com/spec/v1\n");
    EXPECT_THAT(failure("damaged_golden"), HasSubstr("Git LFS pointer"));
    std::filesystem::remove(path(file));
    set_keys(key() + "known_failure: it hums");
    EXPECT_THAT(failure("damaged_golden"), HasSubstr("is missing"));
    set_keys(key());
    EXPECT_EQ(tapline({"update"}).status, 0);
    EXPECT_EQ(read(file), sound);
    edit("golden/a/golden.yaml", "    file_hash", "#");
    EXPECT_THAT(failure("damaged_golden"), HasSubstr("does not match its hash"));
}

TEST_P(SmallStore, ASwitchOrAPruneLeavesNoStaleFile) {
    record(hiss(), "");
    set_keys(key());
    EXPECT_THAT(tapline({"run"}).out,
                AllOf(HasSubstr("PASS"), HasSubstr("has `store: audio` for tap 'output'")));
    EXPECT_THAT(tapline({"update", "--dry-run"}).out, HasSubstr("would update"));
    EXPECT_THAT(files(), ElementsAre("golden.nodes", "golden.yaml", "output.wav"));
    record(hiss(), key());
    EXPECT_THAT(files(), ElementsAre("golden.nodes", "golden.yaml", file_name()));
    EXPECT_THAT(tapline({"update"}).out, HasSubstr("1 unchanged"));
    record(hiss(), key() + "taps: {output: {store: hash}}");
    EXPECT_THAT(files(), ElementsAre("golden.nodes", "golden.yaml"));
    record(hiss(), key());
    std::filesystem::rename(path("scenarios/a.yaml"), path("scenarios/b.yaml"));
    EXPECT_EQ(tapline({"update", "--prune"}).status, 0);
    EXPECT_FALSE(exists("golden/a"));
}

TEST_P(SmallStore, ArtifactsAndEveryCodePathGiveTheSameBytes) {
    record(hiss(), key());
    play(scaled(hiss(), 0.5));
    ASSERT_EQ(tapline({"update", "--golden", "old"}).status, 0);
    record(hiss(), key());
    // The scenario and its files must be those of the run, so the old golden is the one that differs.
    ASSERT_EQ(tapline({"run", "--golden", "old", "--artifacts", "ci"}).status, 1);
    EXPECT_THAT(tapline({"update", "--golden", "old", "--from", "ci"}).out, HasSubstr(" dB louder"));
    EXPECT_THAT(tapline({"update", "--golden", "old", "--from", "ci"}).out, HasSubstr("1 unchanged"));
    EXPECT_EQ(execute({"diff", "-r", "golden", "old"}).status, 0);
    ASSERT_EQ(
        tapline({"update", "--golden", "plain", "--block-size", "random"}, {"TAPLINE_SIMD=portable"}).status,
        0);
    EXPECT_EQ(execute({"diff", "-r", "golden", "plain"}).status, 0);
}

using Compact = PlayedFile;

TEST_F(Compact, IsAFlacOfTheAudioScaledToItsPeak) {
    const Channels audio = scaled(hiss(), 0.01);
    record(audio, "store: compact");
    // The peak is just under 0.003, and 256 times that is over a half.
    const Signal louder = scaled(audio, 256).back();
    EXPECT_LE(max_error(read_audio(path("golden/a/output.flac")).back(), {louder.begin(), louder.end()}),
              0x1p-24);
}

TEST_F(Compact, GivesTheDiagnosisThatTheAudioWould) {
    const std::vector<std::function<void(Channels&)>> changes{
        [](Channels& audio) { audio = scaled(audio, 1.01); },
        [](Channels& audio) { audio = scaled(audio, -0.001); },
        [](Channels& audio) { std::swap(audio[0], audio[1]); },
        [](Channels& audio) { audio[1][3000] += 0.001F; },
        [](Channels& audio) { std::ranges::fill(std::span{audio[0]}.subspan(700, 100), 0.0F); },
        [](Channels& audio) {
            for (Signal& channel : audio) {
                channel.insert(channel.begin(), 3, 0.0F);
                channel.resize(channel.size() - 3);
            }
        }};
    record(hiss(), "taps: {file: , output: {store: compact}}");
    for (const auto& change : changes) {
        Channels audio = hiss();
        change(audio);
        play(audio);
        const Json found = failures();
        ASSERT_EQ(found.size(), 2);
        EXPECT_EQ(found[0]["diagnosis"], found[1]["diagnosis"]);
        EXPECT_EQ(found[0]["frame"], found[1]["frame"]);
    }
}

TEST_F(Compact, LeavesItsAudioAtTheTrueLevelForTheReport) {
    Channels audio = scaled(hiss(), 100);
    const Channels golden = audio;
    record(audio, "store: compact");
    audio[0][10] = 0;
    play(audio);
    EXPECT_EQ(tapline({"run", "--html", "report"}).status, 1);
    const Channels kept = read_audio(path("tapline-failures/a/output.golden.wav"));
    EXPECT_NEAR(kept[0][10], golden[0][10], 32 * 0x1p-24);
    EXPECT_EQ(kept[1], golden[1]);
    EXPECT_THAT(read_audio(path("tapline-failures/a/output.difference.wav"))[1], Each(0.0F));
    EXPECT_THAT(read("report/data/0.js"), HasSubstr(R"("name":"golden")"));
    play(golden);
    EXPECT_EQ(tapline({"run"}).status, 0);
    EXPECT_FALSE(exists("tapline-failures/a/output.golden.wav"));
}

TEST_F(Compact, ItsRoundingNeverPassesWhatTheAudioWouldFail) {
    // The render is the stored audio itself, which is up to 2^-25 from the golden: -150.5 dB.
    record(hiss(), "store: compact");
    const Channels rounded = scaled(read_audio(path("golden/a/output.flac")), 0.5);
    for (const std::string limit : {"max_error: -151dB", "snr: 145dB", "spectral: 145dB"}) {
        set_keys("store: compact\ntolerance: {" + limit + "}");
        play(hiss());
        EXPECT_THAT(failures(), IsEmpty());
        play(rounded);
        EXPECT_THAT(failure(), HasSubstr("rounds by up to -150.5 dB, which hides whether it is within"));
    }
    set_keys("store: compact\ntolerance: {max_error: -150dB, snr: 130dB, spectral: 120dB}");
    EXPECT_THAT(failures(), IsEmpty());
}

using Summary = PlayedFile;

Channels steady_tone(double hertz) {
    return {to_floats(tabulate(24000, [&](double frame) { return 0.5 * tone(hertz, frame / 48000); }))};
}

TEST_F(Summary, TenSecondsOfStereoTakeSixteenBlocksAtAnyRate) {
    for (const std::string rate : {"22050", "48000", "96000"}) {
        scenario("duration: 10s\nstore: summary\nnodes: {n: {type: noise, channels: 2, sample_rate: " + rate +
                 "}}\nconnect: [n -> output]");
        ASSERT_EQ(tapline({"update"}).status, 0);
        EXPECT_LE(read("golden/a/output.summary").size(), 16 * 4096U);
        EXPECT_LE(read("golden/a/golden.yaml").size(), 4096U);
    }
}

TEST_F(Summary, SaysWhereAndInWhichBandItDiffers) {
    record(steady_tone(500), "store: summary");
    Channels audio = steady_tone(500);
    for (std::size_t frame = 12000; frame < 24000; ++frame) {
        audio[0][frame] += static_cast<float>(0.01 * tone(5000, static_cast<double>(frame) / 48000));
    }
    play(audio);
    EXPECT_THAT(failure(), testing::ContainsRegex("channel 0, mostly between 4[6-9].. and 5[0-4].. Hz"));
    EXPECT_NEAR(failures()[0]["frame"].get<double>(), 12000, 2400);
}

TEST_F(Summary, ADetunedToneFails) {
    for (const double hertz : {220.0, 1000.0, 1017.0, 1033.0, 9000.0}) {
        record(steady_tone(hertz), "store: summary\ntolerance: {spectral: 40dB}");
        play(steady_tone(hertz * std::exp2(3.0 / 1200)));
        EXPECT_THAT(failures(), Not(IsEmpty())) << hertz;
    }
}

TEST_F(Summary, IsNeverHeldToALimitOnSamples) {
    record(hiss(), "store: summary");
    set_keys("tolerance: {max_error: -20dB, spectral: 20dB}");
    play(scaled(hiss(), -1));
    EXPECT_THAT(failure(), HasSubstr("keeps only a summary"));
}

TEST_F(Summary, AScenariosStoreLeavesItsMidiTapsAlone) {
    const std::string graph =
        "duration: 100\nnodes: {n: {type: noise}, keys: {type: notes, notes: [{note: 60}]}}\n"
        "connect: [n -> output]\n";
    EXPECT_THAT(complaints(graph + "store: summary\ntaps: {output: , keys: }"), IsEmpty());
    EXPECT_THAT(complaints(graph + "taps: {keys: {store: summary}}"), HasSubstr("always keeps its events"));
}

} // namespace
} // namespace tapline::test
