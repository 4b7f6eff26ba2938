#include "analysis/regressions.hpp"

#include <nlohmann/json.hpp>

namespace tapline::test {
namespace {

using harness::Cause;
using testing::AnyOf;
using testing::EndsWith;
using testing::MatchesRegex;
using testing::Not;
using testing::StartsWith;

class Regressing : public DiagnosingPairs, public testing::WithParamInterface<std::string> {
protected:
    /// A fault of an exact kind that this kind does not absorb, or none.
    static std::string companion_of(const std::string& kind, Regressions& maker) {
        const std::string fault =
            std::array{"", "", "shift", "polarity", "gain", "click", "dropout", "dc_offset"}.at(
                maker.whole(0U, 7U));
        const std::map<std::string, std::set<std::string>> absorbed{
            {"shift", {"shift"}},          {"speed", {"shift"}},     {"channel_mix", {"gain", "polarity"}},
            {"envelope", {"gain"}},        {"distortion", {"gain"}}, {"response", {"gain"}},
            {"noise", {"gain", "dropout"}}};
        return absorbed.contains(kind) && absorbed.at(kind).contains(fault) ? "" : fault;
    }

    std::string words(const Channels& golden, const Channels& actual) const {
        return in_words(causes(golden, actual));
    }
};

TEST_P(Regressing, NamesNineInTenAndMisnamesUnderOneInAHundred) {
    const std::array<std::string, 9> kinds{"response",    "envelope", "distortion", "channel_mix", "noise",
                                           "block_edges", "repeat",   "speed",      "shift"};
    constexpr unsigned pairs = 108;
    const auto shuffle =
        static_cast<unsigned>(GTEST_FLAG_GET(shuffle) ? testing::UnitTest::GetInstance()->random_seed() : 0);
    unsigned named = 0;
    unsigned misnamed = 0;
    std::string stories;
    for (unsigned pair = 0; pair < pairs; ++pair) {
        Regressions maker((pair * 7919) + shuffle + 1);
        const std::string& kind = kinds.at(pair % kinds.size());
        Channels golden =
            maker.sound(GetParam(), kind == "channel_mix" || kind == "shift" || pair % 4 == 0 ? 2 : 1);
        Channels actual = golden;
        std::vector<Wanted> faults{maker.regress(kind, golden, actual)};
        if (const std::string fault = companion_of(kind, maker); !fault.empty()) {
            faults.push_back(maker.inject(fault, actual));
        }
        const bool is_dithered = kind != "noise" && maker.whole(0, 2) == 0;
        if (is_dithered) {
            maker.dither(golden);
            maker.dither(actual);
        }
        const std::vector<Cause> found = causes(golden, actual);
        const auto is_there = [&](const Cause& cause) {
            return std::ranges::count(faults, cause.kind, &Wanted::kind) > 0 ||
                   (is_dithered && cause.kind == "noise");
        };
        const bool is_wrong = std::ranges::any_of(
            found, [&](const Cause& cause) { return !is_there(cause) && cause.kind != "other"; });
        const bool is_right =
            std::ranges::all_of(found, is_there) && std::ranges::all_of(faults, [&](const Wanted& fault) {
                return std::ranges::any_of(found, [&](const Cause& cause) { return says(cause, fault); });
            });
        named += is_right ? 1 : 0;
        misnamed += is_wrong ? 1 : 0;
        if (!is_right) {
            stories += is_wrong ? "misnamed " : "missed ";
            std::ranges::for_each(faults, [&](const Wanted& fault) {
                stories += fault.kind + testing::PrintToString(fault.figures) + " ";
            });
            stories += std::string{is_dithered ? "with dither " : ""} + "in pair " + std::to_string(pair) +
                       ": " + in_words(found) + "\n";
        }
    }
    std::cout << named << " named and " << misnamed << " misnamed of " << pairs << "\n" << stories;
    EXPECT_GE(named * 10, pairs * 9);
    EXPECT_LT(misnamed * 100, pairs);
}

INSTANTIATE_TEST_SUITE_P(In, Regressing, testing::Values("speech", "music", "hiss"),
                         [](const auto& test) { return test.param; });

class Regression : public Regressing {
protected:
    Regressions maker_{7};
    Signal music_ = maker_.sound("music", 1).front();

    Signal with_gain(const std::function<double(double)>& gain_at) const {
        return Regressions::times(music_, gain_at);
    }
    Signal with_filter(const Regressions::Biquad& filter, std::size_t block = SIZE_MAX) const {
        return Regressions::filtered(music_, filter, block);
    }
};

TEST_F(Regression, IsPutAsAnEngineerWould) {
    EXPECT_THAT(words({music_}, {with_filter(Regressions::peak_at(2000, 1, 3))}),
                MatchesRegex("3 dB louder around (1.9|2|2.1) kHz"));
    EXPECT_THAT(
        words({with_filter(Regressions::lowpass_at(16000))}, {with_filter(Regressions::lowpass_at(12000))}),
        MatchesRegex("up to [0-9.]+ dB quieter above 1[0-9] kHz"));
    const auto ramp = [](double frame) { return std::min(1.0, frame / 24000); };
    EXPECT_THAT(words({music_}, {with_gain(ramp)}), MatchesRegex("a fade-in from 0 s to 0.49[0-9] s"));
    EXPECT_EQ(words({music_}, {with_gain([](double frame) { return 0.75 + (tone(5, frame / 48000) / 4); })}),
              "a tremolo of 5 Hz, between -6.0 and 0.0 dB");
    EXPECT_EQ(words({with_gain(ramp)},
                    {with_gain([&](double frame) { return ramp(frame - std::fmod(frame, 256)); })}),
              "a step every 256 frames: a parameter moves once a block");
    EXPECT_EQ(
        words({with_filter(Regressions::lowpass_at(800))}, {with_filter(Regressions::lowpass_at(800), 512)}),
        "an error at the start of every 512 frames: state is lost between blocks");
    EXPECT_EQ(words({music_}, {resampled(music_, [](double frame) { return frame * 48000 / 44100; })}),
              "playing 1.0884 times as fast, 1.47 semitones higher, as when audio of 44100 Hz is played at "
              "48000 Hz");
    Signal echoed = music_;
    std::transform(music_.begin() + 2400, music_.end(), music_.begin(), echoed.begin() + 2400,
                   [](float now, float before) { return now + (before / 4); });
    EXPECT_THAT(words({music_}, {echoed}), StartsWith("more echo after 50 ms"));
    EXPECT_THAT(words({echoed}, {music_}), StartsWith("less echo after 50 ms"));
}

TEST_F(Regression, TellsAReverbThatWasAddedFromOneThatWasRemovedAndFromAResonance) {
    const Signal wet = maker_.reverberant(music_);
    EXPECT_THAT(words({music_}, {wet}), StartsWith("a longer tail, as of a reverb"));
    EXPECT_THAT(words({wet}, {music_}), StartsWith("a shorter or quieter tail"));
    EXPECT_THAT(words({music_}, {with_filter(Regressions::peak_at(100, 8, -20))}),
                MatchesRegex(".* dB quieter around [0-9]+ Hz"));
}

TEST_F(Regression, TellsHumAndCoarseRoundingFromWhatTheyResemble) {
    Signal humming = music_;
    for (double frame = 0; float& sample : humming) {
        sample += static_cast<float>(tone(100, frame++ / 48000) / 100);
    }
    EXPECT_EQ(words({music_}, {humming}), "a steady tone of 100 Hz at -43 dB");
    // Rounding leaves a twelfth of the square of a step, which is 1/128 here.
    Signal rounded = music_;
    std::ranges::for_each(rounded, [](float& sample) { sample = std::round(sample * 128) / 128; });
    EXPECT_THAT(words({music_}, {rounded}), MatchesRegex("noise at -5(2.9|3) dB from rounding to 8 bits"));
}

TEST_F(Regression, MeasuresDistortionAsItsClosedFormDoes) {
    // A cubic term c turns a sine of amplitude a into one of a + 3ca^3/4, and a third harmonic of ca^3/4.
    const Signal sine = to_floats(tabulate(48000, [](double frame) { return tone(440, frame / 48000) / 2; }));
    const Signal bent = Regressions::times(
        sine, [&](double frame) { return 1 - (0.4 * std::pow(sine[static_cast<std::size_t>(frame)], 2)); });
    const std::vector<Cause> found = causes({sine}, {bent});
    ASSERT_EQ(found.size(), 1);
    EXPECT_TRUE(says(found[0], {"distortion", {{"db", {20 * std::log10(0.0125 / 0.4625), 0.1}}}}))
        << found[0].words;
}

TEST_F(Regression, GivesTheMatrixOfAMixInTheJson) {
    const Signal other = maker_.sound("music", 1).front();
    Signal bled(other.size());
    std::ranges::transform(other, music_, bled.begin(),
                           [](float own, float stray) { return own + (stray / 10); });
    write_wav(path("g.wav"), {music_, other});
    write_wav(path("a.wav"), {music_, bled});
    EXPECT_EQ(tapline({"diff", "g.wav", "a.wav", "--json", "d.json"}).status, 1);
    EXPECT_EQ(json("d.json")["diagnosis"],
              Json::parse(R"([{"kind": "channel_mix", "matrix": [[1, 0], [0.1, 1]],
                               "message": "its channels mixed: channel 0 bleeds into channel 1 at -20.0 dB"}])"));
}

TEST_F(Regression, SaysThePartThatIsExplainedAndTheSizeOfTheRest) {
    Signal actual = with_gain([](double) { return 0.5; });
    std::reverse(actual.begin() + 20000, actual.begin() + 21000);
    const std::vector<Cause> found = causes({music_}, {actual});
    ASSERT_EQ(found.size(), 2) << in_words(found);
    EXPECT_TRUE(says(found[0], {"gain", {{"db", {-6.02, 0.01}}}})) << found[0].words;
    EXPECT_TRUE(says(found[1], {"other", {{"frame", {20000, 32}}, {"frames", {1000, 64}}}}))
        << found[1].words;
}

TEST_F(Regression, NamesNoCauseForWhatHasNone) {
    const auto delayed_by = [&](double frames, double hz) {
        return resampled(music_,
                         [=](double frame) { return frame - (frames * (1 + tone(hz, frame / 48000))); });
    };
    Signal chorus = delayed_by(150, 1.3);
    std::ranges::transform(chorus, music_, chorus.begin(),
                           [](float wet, float dry) { return dry + (wet / 3); });
    for (const Signal& actual : {chorus, delayed_by(40, 5), maker_.sound("music", 1).front(),
                                 Signal(music_.rbegin(), music_.rend())}) {
        const std::vector<Cause> found = causes({music_}, {actual});
        EXPECT_THAT(found, testing::ElementsAre(testing::Field(&Cause::kind, "other"))) << in_words(found);
    }
    // Noise from another seed is not noise that was added.
    EXPECT_THAT(words({random_signal(48000, 1)}, {random_signal(48000, 2)}),
                StartsWith("an error of no simple kind"));
}

TEST_F(Regression, IsFollowedThroughAudioThatIsTooLongToFitAtOnce) {
    Signal golden;
    for (unsigned second = 0; second < 16; ++second) {
        std::ranges::copy(Regressions::times(random_signal(48000, second + 1),
                                             [](double frame) { return 0.3 + (tone(2, frame / 48000) / 4); }),
                          std::back_inserter(golden));
    }
    EXPECT_THAT(
        words({golden}, {Regressions::times(golden, [](double frame) { return frame < 96000 ? 1 : 0.5; })}),
        MatchesRegex("a gain that steps from 0.0 to -6.0 dB at (2|1.99) s"));
    // The copy lies across the edge between two pieces.
    Signal actual = Regressions::filtered(golden, Regressions::peak_at(2000, 1, -4));
    std::copy_n(actual.begin() + 523500, 512, actual.begin() + 524012);
    EXPECT_THAT(words({golden}, {actual}),
                MatchesRegex("4 dB quieter around (1.9|2|2.1) kHz, and a stale buffer: the 512 frames at "
                             "frame 524012 are a copy of those before"));
}

TEST_F(Regression, CopesWithSilenceConstantsAndExtremeLevels) {
    const Signal constant(music_.size(), 0.5);
    const Signal fading = Regressions::times(constant, [](double frame) { return 1 - (frame / 48000); });
    EXPECT_THAT(words({constant}, {fading}), StartsWith("a fade-out"));
    EXPECT_THAT(
        words({Signal(48000)}, {Regressions::times(random_signal(48000), [](double) { return 1e-3; })}),
        StartsWith("steady noise at -64.8 dB"));
    const Signal louder = with_filter(Regressions::peak_at(2000, 1, 3));
    EXPECT_THAT(words({music_, Signal(48000), music_}, {music_, Signal(48000), louder}),
                EndsWith("kHz in channel 2"));
    // A constant is a copy of itself at every lag, which must not make the search endless.
    Signal stuck = music_;
    std::fill(stuck.begin() + 30000, stuck.end(), 0.1F);
    EXPECT_THAT(words({music_}, {stuck}), StartsWith("an error of no simple kind"));
    // A channel that has become a constant has no gain.
    EXPECT_THAT(words({music_, music_}, {constant, louder}), Not(HasSubstr("inf")));
    for (const double level : {1e-30, 1e-7, 1e5, 1e30}) {
        const auto scale = [=](double) { return level; };
        EXPECT_THAT(words({with_gain(scale)}, {Regressions::times(louder, scale)}),
                    AnyOf(StartsWith("3 dB louder around"), StartsWith("an error of no simple kind")));
    }
}

TEST_F(Regression, ASlightChangeOfALongEchoIsNotCalledAnEqualiser) {
    const auto echoed = [](int seed, float feedback) {
        constexpr std::size_t delay = 5760;
        Channels audio =
            render_unit("noise", {{"amplitude", "-12dB"}, {"channels", 2}, {"seed", seed}}, 48000);
        for (Signal& channel : audio) {
            Signal line = channel;
            for (std::size_t frame = 0; frame < channel.size(); ++frame) {
                const float echo = frame < delay ? 0 : line[frame - delay];
                line[frame] += feedback * echo;
                channel[frame] = (0.7F * channel[frame]) + (0.3F * echo);
            }
        }
        return audio;
    };
    for (int seed = 0; seed < 4; ++seed) {
        EXPECT_THAT(words(echoed(seed, 0.4F), echoed(seed, 0.396F)),
                    AllOf(StartsWith("an error of no simple kind"), HasSubstr("from frame 11520 ")));
    }
}

} // namespace
} // namespace tapline::test
