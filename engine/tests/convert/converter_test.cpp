#include "support/support.hpp"

#include <tapline/convert/converter.hpp>

#include <cmath>

namespace tapline::test {
namespace {

struct Request {
    std::int64_t time;
    std::int64_t frames;

    friend bool operator==(const Request&, const Request&) = default;
};

/// Plays `signal` from `offset` on, in every channel.
Converter::Source source_of(const Signal& signal, std::int64_t offset = 0,
                            std::vector<Request>* requests = nullptr) {
    return [&signal, offset, requests](SampleTime time, AudioView audio) {
        if (requests != nullptr) {
            requests->push_back({time.frame(), audio.frames().count()});
        }
        const FrameCount first = time.frame() + offset;
        const FrameCount frames = std::min(audio.frames(), signal.size() - first);
        for (std::size_t channel = 0; channel < audio.channels(); ++channel) {
            for (FrameCount frame = first; float& sample : audio.first(frames).channel(channel)) {
                sample = frame < 0 ? 0 : signal[frame.size()];
                frame += 1;
            }
        }
        return frames;
    };
}

Channels drain(Converter& converter, std::size_t channels, FrameCount chunk) {
    Channels out;
    AudioBuffer buffer(channels, chunk);
    for (FrameCount frames = chunk; frames == chunk;) {
        frames = converter.convert(buffer.view());
        append(out, buffer.view().first(frames));
    }
    return out;
}

Signal convert(const Conversion& conversion, const Signal& signal, FrameCount chunk = 4096,
               std::int64_t offset = 0) {
    Converter converter(conversion, source_of(signal, offset));
    return drain(converter, conversion.channels, chunk).back();
}

/// The largest error, in decibels, between a converted full-scale tone and the ideal: the same tone if it
/// is to pass, and otherwise silence.
double tone_error(const Conversion& conversion, double hz, bool passes = true) {
    const std::size_t margin =
        rescale(conversion.priming().leading, conversion.from, conversion.to, Rounding::up).size() * 2;
    const FrameCount frames = rescale((2 * margin) + 700, conversion.to, conversion.from, Rounding::up);
    const Signal out = convert(conversion, to_floats(tabulate(frames.size(), [&](double n) {
                                   return tone(hz, n / conversion.from.as_double());
                               })));
    const Reference ideal = tabulate(out.size(), [&](double k) {
        return passes ? tone(hz, (k - conversion.latency()) / conversion.to.as_double()) : 0;
    });
    return decibels(max_error(out, ideal, margin));
}

double worst_error(const Conversion& conversion, double lowest, double highest, bool passes, int steps) {
    double worst = -1000;
    for (int step = 0; step <= steps; ++step) {
        worst = std::max(worst, tone_error(conversion, lowest + ((highest - lowest) * step / steps), passes));
    }
    return worst;
}

TEST(Converter, GivesAFrameTheSameBitsWhereverItFallsInAVector) {
    const Signal in = random_signal(3000);
    const Conversion conversion{.from = SampleRate{32000}, .to = studio_rate, .prime = PrimeMethod::pre};
    const Signal whole = convert(conversion, in);
    for (std::int64_t pairs = 1; pairs < 16; ++pairs) {
        EXPECT_TRUE(same_bits({convert(conversion, in, 4096, 2 * pairs)},
                              {Signal(whole.begin() + (3 * pairs), whole.end())}))
            << pairs;
    }
}

TEST(Converter, SpoilsOnlyTheFramesThatANanReaches) {
    Signal in = random_signal(3000);
    in[1470] = NAN;
    for (const FrameCount chunk : {1, 4096}) {
        const Signal out = convert({.from = cd_rate, .to = studio_rate}, in, chunk);
        // 96 input frames are 104.5 output frames.
        for (std::size_t frame = 0; frame < out.size(); ++frame) {
            EXPECT_EQ(std::isnan(out[frame]), frame >= 1600 - 104 && frame <= 1600 + 104) << frame;
        }
    }
}

struct Grade {
    Quality quality;
    const char* name;
    /// The edge of the passband at 44100 Hz.
    double passband;
    double error;
    double aliases;
};

class Grades : public testing::TestWithParam<Grade> {};

TEST_P(Grades, MeetTheirStatedFigures) {
    const Grade& grade = GetParam();
    const Conversion up{.from = cd_rate, .to = studio_rate, .quality = grade.quality};
    const Conversion down{.from = studio_rate, .to = cd_rate, .quality = grade.quality};
    const Conversion halving{.from = SampleRate{88200}, .to = cd_rate, .quality = grade.quality};
    const double error = std::max({worst_error(up, 20, grade.passband, true, 97),
                                   worst_error(up, grade.passband - 500, grade.passband, true, 50),
                                   worst_error(down, 20, grade.passband, true, 97)});
    const double aliases =
        std::max({worst_error(down, 22051, 23999, false, 97), worst_error(halving, 22051, 22600, false, 97),
                  worst_error(halving, 22600, 44000, false, 97)});
    std::cout << grade.name << ": tones within " << error << " dB, aliases below " << aliases << " dB\n";
    EXPECT_LT(error, grade.error);
    EXPECT_LT(aliases, grade.aliases);
}

INSTANTIATE_TEST_SUITE_P(Converter, Grades,
                         testing::Values(Grade{Quality::low, "low", 15500, -60, -60},
                                         Grade{Quality::medium, "medium", 18900, -90, -90},
                                         Grade{Quality::high, "high", 20000, -120, -125},
                                         Grade{Quality::max, "max", 20600, -140, -145}),
                         [](const auto& test) { return test.param.name; });

TEST(Converter, AnyPairOfRatesIsAsClean) {
    const std::vector<std::pair<int, int>> pairs{{44100, 48001}, {48001, 44100}, {1000, 768000},
                                                 {768000, 1000}, {1001, 767999}, {767999, 1001},
                                                 {8000, 11025},  {96000, 44101}};
    for (const auto& [from, to] : pairs) {
        SCOPED_TRACE(std::to_string(from) + " to " + std::to_string(to));
        Conversion conversion{.from = SampleRate{from}, .to = SampleRate{to}};
        const double edge = std::min(from, to) * 20000.0 / 44100;
        EXPECT_LT(worst_error(conversion, edge / 7, edge, true, 1), -120);
        if (to < from) {
            EXPECT_LT(tone_error(conversion, to * 0.501, false), -125);
        }
        conversion.quality = Quality::max;
        EXPECT_LT(tone_error(conversion, edge), -140);
    }
}

TEST(Converter, TurnsNFramesIntoTheCeilingOfTheirShare) {
    for (const PrimeMethod prime : {PrimeMethod::pre, PrimeMethod::normal, PrimeMethod::none}) {
        for (const int chunk : {1, 61, 480, 5000}) {
            const Conversion up{.from = cd_rate, .to = studio_rate, .channels = 2, .prime = prime};
            EXPECT_EQ(convert(up, Signal(441), chunk).size(), 480);
            EXPECT_EQ(convert(up, Signal(442), chunk).size(), 482);
            EXPECT_EQ(convert(up, Signal{}, chunk).size(), 0);
            EXPECT_EQ(
                convert({.from = studio_rate, .to = cd_rate, .prime = prime}, Signal(4800), chunk).size(),
                4410);
        }
    }
}

TEST(Converter, GivesTheSameZerosAndInfinitiesOnAnyPath) {
    // Products of the least denormal round to zeros of either sign.
    Signal in = random_signal(20'000);
    std::ranges::transform(in, in.begin(), [](float sample) {
        return std::copysign(std::abs(sample) > 0.9F ? 0x1p-149F : 0, sample);
    });
    in[10'000] = INFINITY;
    for (const auto& [rate, quality] : {std::pair{44'100, "high"}, {96'000, "low"}, {32'000, "max"}}) {
        const auto converted = [&] {
            Signal out =
                render_unit("converter", {{"sample_rate", rate}, {"quality", quality}}, 13'000, {in})[0];
            std::ranges::replace_if(out, [](float sample) { return std::isnan(sample); }, 1.0F);
            return Channels{out};
        };
        const Channels expected = converted();
        on_every_simd_path([&] { EXPECT_TRUE(same_bits(converted(), expected)) << rate; });
    }
}

TEST(Converter, GivesTheSameBitsInAnyChunksOnAnyPath) {
    const Signal in = random_signal(2000);
    for (const auto& [to, quality] : {std::pair{48000, Quality::high},
                                      {48001, Quality::high},
                                      {8000, Quality::low},
                                      {48001, Quality::max}}) {
        const Conversion conversion{.from = cd_rate, .to = SampleRate{to}, .quality = quality};
        const Signal expected = convert(conversion, in);
        on_every_simd_path([&] {
            EXPECT_TRUE(same_bits({convert(conversion, in, 1)}, {expected}));
            EXPECT_TRUE(same_bits({convert(conversion, in, 61)}, {expected}));
        });
    }
}

TEST(Converter, AtRatioOneChangesNothing) {
    const Conversion same{.from = cd_rate, .to = cd_rate, .prime = PrimeMethod::none};
    EXPECT_THAT(convert(same, {1, 2, 3, 4, 5}), ElementsAre(1, 2, 3, 4, 5));
    EXPECT_EQ(same.latency(), 0);
}

TEST(Converter, DoesNotDrift) {
    Signal in(7938000 + 441);
    in[441] = in[7938000] = 1;
    const Signal out = convert({.from = cd_rate, .to = studio_rate, .quality = Quality::low}, in);
    EXPECT_EQ(std::max_element(out.begin() + 1000, out.end()) - out.begin(), 8640000);
    EXPECT_TRUE(std::equal(&out[480 - 50], &out[480 + 50], &out[8640000 - 50]));
}

TEST(Converter, TheFirstRequestAsksForThePrimeMethodsExtraFramesAlsoAfterReset) {
    const Signal in = random_signal(5000);
    const std::vector<std::pair<PrimeMethod, Request>> firsts{{PrimeMethod::pre, {-96, 441 + 192}},
                                                              {PrimeMethod::normal, {0, 441 + 96}},
                                                              {PrimeMethod::none, {0, 441}}};
    for (const auto& [prime, first] : firsts) {
        const Conversion conversion{.from = cd_rate, .to = studio_rate, .prime = prime};
        EXPECT_EQ(conversion.priming().extra_frames(), first.frames - 441);
        std::vector<Request> requests;
        Converter converter(conversion, source_of(in, 1000, &requests));
        const Channels once = drain(converter, 1, 480);
        EXPECT_EQ(requests[0], first);
        EXPECT_EQ(requests[1], (Request{first.time + first.frames, 441}));

        requests.clear();
        converter.reset();
        EXPECT_TRUE(same_bits(drain(converter, 1, 480), once));
        EXPECT_EQ(requests[0], first);
    }
}

TEST(Converter, WithoutPrimingIsLateByTheTrailingFrames) {
    const Conversion conversion{.from = cd_rate, .to = studio_rate, .prime = PrimeMethod::none};
    EXPECT_DOUBLE_EQ(conversion.latency(), 96.0 * 48000 / 44100);
    EXPECT_LT(tone_error(conversion, 10000), -120);
}

TEST(Converter, PrePrimingMatchesThatStretchOfTheWhole) {
    const Signal in = random_signal(3000);
    const Signal whole = convert({.from = cd_rate, .to = studio_rate}, in);
    const Signal stretch(whole.begin() + 960, whole.end());
    EXPECT_EQ(convert({.from = cd_rate, .to = studio_rate, .prime = PrimeMethod::pre}, in, 100, 882),
              stretch);
    EXPECT_NE(convert({.from = cd_rate, .to = studio_rate}, in, 100, 882), stretch);
}

TEST(Converter, TakesSilenceForWhatLiesPastTheEnd) {
    const Conversion conversion{.from = cd_rate, .to = studio_rate};
    const Signal in = random_signal(441);
    Signal padded = in;
    padded.resize(1000);
    Signal expected = convert(conversion, padded);
    expected.resize(480);
    expected.resize(600);

    Converter converter(conversion, source_of(in));
    AudioBuffer buffer(1, 600);
    EXPECT_EQ(converter.convert(buffer.view()), 480);
    EXPECT_TRUE(std::ranges::equal(buffer.channel(0), expected));
    EXPECT_EQ(converter.convert(buffer.view()), 0);
}

TEST(Converter, RefusesRatesOutOfRange) {
    const Signal none;
    EXPECT_EQ(code_from([&] { convert({.from = SampleRate{999}, .to = cd_rate}, none); }),
              ErrorCode::invalid_format);
    EXPECT_EQ(code_from([&] { convert({.from = cd_rate, .to = SampleRate{768001}}, none); }),
              ErrorCode::invalid_format);
}

} // namespace
} // namespace tapline::test
