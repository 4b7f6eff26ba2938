#include "analysis/clip.hpp"
#include "diagnosis/diagnosis.hpp"
#include "workspace.hpp"

#include <nlohmann/json.hpp>

#include <numbers>
#include <random>

namespace tapline::test {

using namespace harness;

namespace {

/// What a diagnosis must say: a kind, and figures with how far off each may be.
struct Wanted {
    std::string kind;
    std::map<std::string, std::pair<double, double>> figures;
};

/// Interpolates the audio at any times. Its sinc differs in length and window from that of the diagnosis.
Signal resampled(const Signal& signal, const std::function<double(double)>& time_of) {
    return to_floats(tabulate(signal.size(), [&](double frame) {
        const double time = time_of(frame);
        const double sine = std::sin(std::numbers::pi * (time - std::floor(time)));
        double sum = 0;
        for (int tap = -47; tap <= 48; ++tap) {
            const double place = std::floor(time) + tap;
            const double away = time - place;
            if (place >= 0 && place < static_cast<double>(signal.size())) {
                const double window = 1 - (away * away / (48 * 48));
                sum += signal[static_cast<std::size_t>(place)] * window * window * window *
                       (away == 0 ? 1 : (tap % 2 == 0 ? sine : -sine) / (std::numbers::pi * away));
            }
        }
        return sum;
    }));
}

class Injector {
public:
    explicit Injector(unsigned seed) : bits_(seed) {}

    Channels source(const std::string& name) {
        constexpr std::size_t frames = 24000;
        if (name == "noise") {
            return {scaled(random_signal(frames, whole(1U, 999U)), 0.5),
                    scaled(random_signal(frames, whole(1000U, 1999U)), 0.5)};
        }
        if (name == "speech") {
            static const Signal speech = read_audio(in_project("scenarios/audio/speech.flac")).front();
            const auto from = [&](int start) {
                return Signal(speech.begin() + start, speech.begin() + start + frames);
            };
            return {from(whole(0, 6000)), from(whole(9000, static_cast<int>(speech.size() - frames)))};
        }
        const double hz = std::array{100.0, 440.0, 1000.0, 997.0, 6000.0}.at(whole(0U, 4U));
        const auto sine = [&](double own) {
            return to_floats(tabulate(frames, [&](double frame) { return tone(own, frame / 48000) / 2; }));
        };
        return {sine(hz), sine(hz * 1.5)};
    }

    Wanted inject(const std::string& fault, Channels& audio) {
        return fault.find("shift") != std::string::npos || fault == "slip" || fault == "drift" ||
                       fault == "length"
                   ? move(fault, audio)
                   : alter(fault, audio);
    }

private:
    template <typename Whole>
    Whole whole(Whole low, Whole high) {
        return low + static_cast<Whole>(bits_() % static_cast<unsigned>(high - low + 1));
    }
    double real(double low, double high) { return low + ((high - low) * whole(0, 1000) / 1000); }
    int sign() { return (whole(0, 1) * 2) - 1; }

    static Signal scaled(Signal signal, double gain) {
        std::ranges::for_each(signal, [&](float& sample) { sample = static_cast<float>(sample * gain); });
        return signal;
    }

    /// A frame in the middle with sound around it, and away from the last one.
    std::ptrdiff_t place_in(const Signal& signal) {
        std::ptrdiff_t frame = 0;
        do {
            frame = whole(3000, 20000);
        } while (std::abs(signal[static_cast<std::size_t>(frame)]) < 0.01 ||
                 std::abs(frame - last_place_) < 1500);
        return last_place_ = frame;
    }

    Wanted move(const std::string& fault, Channels& audio) {
        const int frames = sign() * (whole(0, 1) == 0 ? whole(1, 5) : whole(6, 700));
        const double fraction = (sign() * whole(0, 20)) + real(0.1, 0.9);
        const double ppm = sign() * real(20, 500);
        const std::ptrdiff_t at = fault == "slip" ? place_in(audio[0]) : 0;
        for (Signal& signal : audio) {
            const std::size_t size = signal.size();
            if (fault == "fractional_shift" || fault == "drift") {
                signal = resampled(signal, [&](double frame) {
                    return fault == "drift" ? frame * (1 + (ppm / 1e6)) : frame - fraction;
                });
            } else if (fault == "length") {
                signal.resize(static_cast<std::size_t>(std::ssize(signal) + frames));
            } else {
                frames > 0 ? signal.insert(signal.begin() + at, static_cast<std::size_t>(frames), 0)
                           : signal.erase(signal.begin() + at, signal.begin() + at - frames);
                signal.resize(fault == "shift" ? size : signal.size());
            }
        }
        return std::map<std::string, Wanted>{
            {"fractional_shift", {"shift", {{"frames", {fraction, 0.02}}}}},
            {"drift", {"drift", {{"ppm", {ppm, 1}}}}},
            {"slip", {"slip", {{"frames", {frames, 0}}, {"frame", {at, 8}}}}}}
            .try_emplace(fault, Wanted{fault, {{"frames", {frames, 0}}}})
            .first->second;
    }

    Wanted alter(const std::string& fault, Channels& audio) {
        const auto each_sample = [&](const std::function<double(float)>& change) {
            for (Signal& signal : audio) {
                std::ranges::for_each(signal,
                                      [&](float& sample) { sample = static_cast<float>(change(sample)); });
            }
        };
        if (fault == "gain") {
            const double db = sign() * (whole(0, 1) == 0 ? real(0.1, 0.5) : real(0.5, 12));
            each_sample([&](float sample) { return sample * std::pow(10, db / 20); });
            return {fault, {{"db", {db, 0.02}}}};
        }
        if (fault == "dc_offset") {
            const double offset = sign() * real(0.002, 0.1);
            each_sample([&](float sample) { return sample + offset; });
            return {fault, {{"offset", {offset, 0.0002}}}};
        }
        if (fault == "clipping") {
            const auto level = static_cast<float>(std::ranges::max(audio[0]) * real(0.3, 0.9));
            each_sample([&](float sample) { return std::clamp(sample, -level, level); });
            return {fault, {{"level", {level, 0.001}}}};
        }
        const std::ptrdiff_t at = place_in(audio[0]);
        if (fault == "dropout") {
            const int frames = whole(16, 1000);
            std::ranges::for_each(audio,
                                  [&](Signal& signal) { std::fill_n(signal.begin() + at, frames, 0); });
            return {fault, {{"frame", {at, 2}}, {"frames", {frames, 4}}}};
        }
        if (fault == "click" || fault == "non_finite") {
            audio[0][static_cast<std::size_t>(at)] +=
                fault == "click" ? static_cast<float>(sign() * real(0.05, 0.8)) : NAN;
            return {fault, {{"frame", {at, 0}}}};
        }
        if (fault == "polarity") {
            each_sample(std::negate{});
        } else if (fault == "channel_swap") {
            std::swap(audio[0], audio[1]);
        } else if (fault == "format") {
            audio.pop_back();
        } else if (fault == "rounding") {
            each_sample([&](float sample) { return std::nextafter(sample, static_cast<float>(sign())); });
        } else {
            spoil(audio, at);
        }
        return {fault, {}};
    }

    /// These faults match no kind of diagnosis.
    void spoil(Channels& audio, std::ptrdiff_t at) {
        const int how = whole(0, 4);
        const double amount = real(0.05, 0.6);
        for (Signal& signal : audio) {
            double state = 0;
            for (std::ptrdiff_t frame = 0; float& sample : signal) {
                state += amount * (sample - state);
                sample = static_cast<float>(
                    std::array{state, std::tanh(sample * 3.0) / 3, sample + (real(-0.01, 0.01) * amount),
                               sample * (frame++ < at ? 1 : amount),
                               sample * (1 - (amount * static_cast<double>(frame) / 24000))}
                        .at(static_cast<std::size_t>(how)));
            }
        }
    }

    std::minstd_rand bits_;
    std::ptrdiff_t last_place_ = 0;
};

class Diagnosing : public Workspace, public testing::WithParamInterface<std::string> {
protected:
    std::vector<Cause> causes(const Channels& golden, const Channels& actual) const {
        write_wav(path("g.wav"), golden);
        write_wav(path("a.wav"), actual);
        return diagnose(Clip(path("g.wav")), Clip(path("a.wav")));
    }

    static bool says(const Cause& cause, const Wanted& wanted) {
        return cause.kind == wanted.kind && std::ranges::all_of(wanted.figures, [&](const auto& figure) {
                   const auto found = std::ranges::find(cause.figures, figure.first,
                                                        [](const auto& own) { return own.first; });
                   return found != cause.figures.end() &&
                          std::abs(found->second - figure.second.first) <= figure.second.second;
               });
    }

    /// The test fails if any cause is wrong, or if under 95% of the faults are named with their size.
    void try_out(const std::vector<std::vector<std::string>>& mixes, unsigned seeds) const {
        std::string missed;
        unsigned named = 0;
        for (unsigned seed = 1; seed <= seeds * mixes.size(); ++seed) {
            Injector injector((seed * 7919) +
                              static_cast<unsigned>(testing::UnitTest::GetInstance()->random_seed() *
                                                    (GTEST_FLAG_GET(shuffle) ? 1 : 0)));
            const Channels golden = injector.source(GetParam());
            Channels actual = golden;
            std::vector<Wanted> faults;
            std::string story = "seed " + std::to_string(seed);
            for (const std::string& fault : mixes[seed % mixes.size()]) {
                story += ", " + fault +
                         testing::PrintToString(faults.emplace_back(injector.inject(fault, actual)).figures);
            }
            const std::vector<Cause> found = causes(golden, actual);
            story += ": " + in_words(found) + "\n";
            for (const Cause& cause : found) {
                const bool is_vague =
                    cause.kind == "other" || (cause.kind == "length" && actual[0].size() != golden[0].size());
                EXPECT_TRUE(is_vague || std::ranges::count(faults, cause.kind, &Wanted::kind) > 0) << story;
            }
            const bool is_named =
                found.size() == faults.size() && std::ranges::all_of(faults, [&](const Wanted& fault) {
                    return std::ranges::any_of(found, [&](const Cause& cause) { return says(cause, fault); });
                });
            named += is_named ? 1 : 0;
            missed += is_named ? "" : story;
        }
        std::cout << named << " of " << seeds * mixes.size() << " named\n" << missed;
        EXPECT_GE(named * 100, seeds * mixes.size() * 95);
    }
};

TEST_P(Diagnosing, NamesEachFaultWithItsSize) {
    try_out({{"shift"},
             {"fractional_shift"},
             {"gain"},
             {"polarity"},
             {"channel_swap"},
             {"dropout"},
             {"click"},
             {"slip"},
             {"drift"},
             {"dc_offset"},
             {"clipping"},
             {"length"},
             {"format"},
             {"rounding"},
             {"non_finite"},
             {"other"}},
            8);
}

TEST_P(Diagnosing, NamesTwoFaultsAtOnce) {
    try_out({{"shift", "gain"},
             {"shift", "polarity"},
             {"shift", "channel_swap"},
             {"shift", "dropout"},
             {"shift", "click"},
             {"shift", "dc_offset"},
             {"shift", "clipping"},
             {"gain", "polarity"},
             {"gain", "dropout"},
             {"gain", "click"},
             {"gain", "clipping"},
             {"gain", "dc_offset"},
             {"gain", "slip"},
             {"gain", "length"},
             {"gain", "drift"},
             {"channel_swap", "gain"},
             {"dropout", "click"},
             {"click", "dc_offset"},
             {"clipping", "click"},
             {"slip", "click"},
             {"fractional_shift", "polarity"},
             {"fractional_shift", "channel_swap"}},
            3);
}

using Diagnosis = Diagnosing;

TEST_F(Diagnosis, CopesWithImpulsesSilenceAndNothing) {
    const auto padded = [](Signal start) {
        start.resize(5000);
        return Channels{start};
    };
    const auto words = [&](const Channels& golden, const Channels& actual) {
        return in_words(causes(golden, actual));
    };
    EXPECT_EQ(words(padded({1}), padded({0, 0, 1})), "2 frames late");
    EXPECT_EQ(words(padded({1}), padded({0.5})), "6.02 dB quieter");
    EXPECT_THAT(words(padded({0.5, 0.3F, 0.1F, 0.05F}), padded({0.1F, 0.6F, 0.3F, 0.3F})),
                HasSubstr("no simple kind"));
    EXPECT_EQ(words(padded({}), padded({0, 0, 0.5})), "a click of -6.0 dB at frame 2");
    EXPECT_EQ(words(padded({}), {Signal(5000, 0.25)}), "a DC offset of 0.25");
    EXPECT_EQ(words({Signal(5000, 0.5)}, {Signal(5000, 0.25)}), "6.02 dB quieter");
    EXPECT_EQ(words({random_signal(5000)}, padded({})), "a dropout of 5000 frames at frame 0");
    EXPECT_EQ(words(padded({}), padded({-0.0F})), "zeros of the other sign");
    EXPECT_EQ(words(padded({1}), {{}}), "5000 frames shorter");
    EXPECT_EQ(words({{0.5}}, {{-0.5}}), "inverted");
    EXPECT_EQ(words({{}}, {{}}), "");
}

TEST_F(Diagnosis, DoesNotShiftAToneUntilItsFaultIsOutOfView) {
    for (const double hz : {440.0, 1000.0}) {
        const auto shaped = [&](const std::function<double(double)>& level, double late = 0) {
            return Channels{to_floats(tabulate(24000 + static_cast<std::size_t>(late), [&](double frame) {
                return frame < late ? 0 : level(frame) * tone(hz, (frame - late) / 48000) / 2;
            }))};
        };
        const Channels plain = shaped([](double) { return 1; });
        for (const double fade : {24.0, 240.0, 2400.0}) {
            EXPECT_THAT(
                causes(plain, shaped([&](double frame) { return std::min(1.0, frame / (fade + 20)); }))
                    .at(0)
                    .kind,
                "other");
            EXPECT_THAT(causes(plain, shaped([&](double frame) {
                                   return std::min(1.0, (24000 - frame) / (fade + 20));
                               }))
                            .at(0)
                            .kind,
                        "other");
        }
        EXPECT_EQ(in_words(causes(plain, shaped([](double) { return -1; }, 100))),
                  "100 frames late, and inverted");
    }
}

INSTANTIATE_TEST_SUITE_P(In, Diagnosing, testing::Values("speech", "noise", "tones"),
                         [](const auto& test) { return test.param; });

} // namespace
} // namespace tapline::test
