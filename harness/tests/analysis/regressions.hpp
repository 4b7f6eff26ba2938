#pragma once

#include "analysis/injector.hpp"

namespace tapline::test {

/// Makes pairs of audio before and after the regressions that only an estimate can name. Its filters and
/// curves are written here, so they owe nothing to the code under test.
class Regressions : public Injector {
public:
    static constexpr std::size_t frames = 48000;
    static constexpr double rate = 48000;

    using Injector::Injector;

    Channels sound(const std::string& name, std::size_t channels) {
        Channels audio;
        while (audio.size() < channels) {
            if (name == "speech") {
                static const Signal speech = read_audio(in_project("scenarios/audio/speech.flac")).front();
                audio.push_back(
                    resampled_twice(speech, whole(0, static_cast<int>(speech.size() - (frames / 2) - 1))));
            } else {
                audio.push_back(name == "music" ? music() : filtered(hiss(0.2), {1, 0, 0, -real(0, 0.8), 0}));
            }
        }
        return audio;
    }

    /// Changes `actual`, and for some kinds `golden` too. Both start as the same audio.
    Wanted regress(const std::string& kind, Channels& golden, Channels& actual) {
        if (kind == "response") {
            return change_response(golden, actual);
        }
        if (kind == "block_edges") {
            return break_blocks(golden, actual);
        }
        if (kind == "envelope" || kind == "distortion") {
            const std::function<Signal(const Signal&)> change =
                kind == "envelope" ? some_envelope() : some_curve();
            std::ranges::transform(actual, actual.begin(), change);
            return {kind, {}};
        }
        if (kind == "noise") {
            const double db = real(-80, -50);
            for (Signal& signal : actual) {
                std::ranges::transform(signal, hiss(std::numbers::sqrt3 * std::pow(10, db / 20)),
                                       signal.begin(), std::plus{});
            }
            return {kind, {{"db", {db, 0.5}}}};
        }
        return kind == "channel_mix" || kind == "shift" ? change_channels(kind, actual)
                                                        : change_time(kind, actual);
    }

    /// Rounds to 16 bits, with triangular dither.
    void dither(Channels& audio) {
        for (Signal& signal : audio) {
            std::ranges::transform(signal, hiss(0.5), signal.begin(), [&](double sample, double first) {
                return static_cast<float>(std::round((sample * 32768) + first + real(-0.5, 0.5)) / 32768);
            });
        }
    }

    /// Adds the output of four combs.
    Signal reverberant(const Signal& dry) {
        Signal wet = dry;
        for (int comb = 0; comb < 4; ++comb) {
            Signal ringing = dry;
            const std::size_t delay = whole(900U, 1500U);
            for (std::size_t frame = delay; frame < frames; ++frame) {
                wet[frame] += 0.1F * ringing[frame - delay];
                ringing[frame] += 0.5F * ringing[frame - delay];
            }
        }
        return wet;
    }

    /// The coefficients b0, b1, b2, a1 and a2.
    using Biquad = std::array<double, 5>;

    static Biquad peak_at(double hz, double q, double db) {
        const double turn = 2 * std::numbers::pi * hz / rate;
        const double width = std::sin(turn) / (2 * q);
        const double height = std::pow(10, db / 40);
        const double scale = 1 / (1 + (width / height));
        return {(1 + (width * height)) * scale, -2 * std::cos(turn) * scale, (1 - (width * height)) * scale,
                -2 * std::cos(turn) * scale, (1 - (width / height)) * scale};
    }

    static Biquad lowpass_at(double hz) {
        const double k = std::tan(std::numbers::pi * hz / rate);
        const double scale = 1 / (1 + (std::numbers::sqrt2 * k) + (k * k));
        return {k * k * scale, 2 * k * k * scale, k * k * scale, 2 * ((k * k) - 1) * scale,
                (1 - (std::numbers::sqrt2 * k) + (k * k)) * scale};
    }

    /// The filter forgets its state at the start of each block.
    static Signal filtered(Signal signal, const Biquad& filter, std::size_t block = SIZE_MAX) {
        std::array<double, 2> state{};
        for (std::size_t frame = 0; float& sample : signal) {
            state = frame++ % block == 0 ? std::array<double, 2>{} : state;
            const double out = (filter[0] * sample) + state[0];
            state = {(filter[1] * sample) - (filter[3] * out) + state[1],
                     (filter[2] * sample) - (filter[4] * out)};
            sample = static_cast<float>(out);
        }
        return signal;
    }

    static Signal times(Signal signal, const std::function<double(double)>& gain_at) {
        for (double frame = 0; float& sample : signal) {
            sample = static_cast<float>(sample * gain_at(frame++));
        }
        return signal;
    }

private:
    double in_octaves(double low, double high) { return low * std::pow(high / low, real(0, 1)); }
    std::size_t some_block() {
        return std::array<std::size_t, 8>{32, 64, 100, 128, 256, 441, 512, 1024}.at(whole(0U, 7U));
    }

    Signal hiss(double peak) {
        return times(random_signal(frames, whole(1U, 99999U)), [=](double) { return peak; });
    }

    /// Twice as long, so that a short recording fills the frames.
    static Signal resampled_twice(const Signal& signal, int start) {
        Signal part(signal.begin() + start, signal.begin() + start + (frames / 2));
        part.resize(frames);
        return resampled(part, [](double frame) { return frame / 2; });
    }

    /// Plucked notes with overtones, over drum hits.
    Signal music() {
        const double beat = real(5000, 11000);
        Signal mix =
            times(hiss(0.15), [=](double frame) { return 0.02 + std::exp(-std::fmod(frame, beat) / 700); });
        for (std::size_t start = 0; start < frames; start += whole(2000U, 7000U)) {
            const double hz = in_octaves(70, 900);
            for (std::size_t frame = start; frame < std::min(frames, start + 20000); ++frame) {
                const auto age = static_cast<double>(frame - start);
                const double phase = 2 * std::numbers::pi * hz * age / rate;
                mix[frame] += static_cast<float>(0.15 * std::exp(-age / 3500) *
                                                 std::sin(phase + (2 * std::sin(phase))));
            }
        }
        return mix;
    }

    static void filter_all(Channels& audio, const Biquad& filter, std::size_t block = SIZE_MAX) {
        std::ranges::for_each(audio, [&](Signal& signal) { signal = filtered(signal, filter, block); });
    }

    Wanted change_response(Channels& golden, Channels& actual) {
        const double hz = in_octaves(200, 3000);
        switch (whole(0, 3)) {
        case 0:
            filter_all(golden, lowpass_at(hz));
            filter_all(actual, lowpass_at(hz * std::pow(real(1.05, 1.4), sign())));
            break;
        case 1:
            std::ranges::transform(actual, actual.begin(),
                                   [&](const Signal& dry) { return reverberant(dry); });
            break;
        default:
            const double db = sign() * real(1, 9);
            filter_all(actual, peak_at(hz, real(0.7, 2), db));
            return {"response", {{"hz", {hz, hz / 6}}, {"db", {db, std::abs(db) / 10}}}};
        }
        return {"response", {}};
    }

    Wanted break_blocks(Channels& golden, Channels& actual) {
        const std::size_t block = some_block();
        if (whole(0, 1) == 0) {
            const Biquad filter = lowpass_at(in_octaves(1500, 6000));
            filter_all(golden, filter);
            filter_all(actual, filter, block);
        } else {
            const auto gain = [hz = real(0.5, 3)](double frame) {
                return 0.6 + (0.4 * tone(hz, frame / rate));
            };
            for (std::size_t channel = 0; channel < golden.size(); ++channel) {
                golden[channel] = times(golden[channel], gain);
                actual[channel] = times(actual[channel],
                                        [&](double frame) { return gain(frame - std::fmod(frame, block)); });
            }
        }
        return {"block_edges", {{"frames", {block, 0}}}};
    }

    std::function<Signal(const Signal&)> some_envelope() {
        const double amount = real(0.2, 0.9);
        const double hz = real(2, 12);
        const int shape = whole(0, 2);
        return [=](const Signal& signal) {
            double level = 0;
            return times(signal, [&](double frame) {
                const double size = std::abs(signal[static_cast<std::size_t>(frame)]);
                level += (size - level) / (size > level ? 500 : 5000);
                return std::array{std::min(1.0, frame / (amount * frames)),
                                  1 - (amount * (1 + tone(hz, frame / rate)) / 2),
                                  std::pow(1 + (30 * level), -amount)}
                    .at(static_cast<std::size_t>(shape));
            });
        };
    }

    std::function<Signal(const Signal&)> some_curve() {
        return [drive = real(1.5, 8), shape = whole(0U, 2U)](Signal signal) {
            for (float& sample : signal) {
                const double in = sample * drive;
                sample = static_cast<float>(
                    std::array{std::tanh(in), in / (1 + std::abs(in)), in + (in * in / 12)}.at(shape) /
                    drive);
            }
            return signal;
        };
    }

    Wanted change_channels(const std::string& kind, Channels& actual) {
        const std::size_t channel = whole(0U, 1U);
        if (kind == "shift") {
            const std::size_t late = whole(1U, 900U);
            actual[channel].insert(actual[channel].begin(), late, 0);
            actual[channel].resize(frames);
            return {kind, {{"frames", {late, 0}}, {"channel", {channel, 0}}}};
        }
        const auto share = static_cast<float>(std::array{1.0, 0.5, in_octaves(0.003, 0.3)}.at(whole(0U, 2U)));
        std::ranges::transform(actual[channel], actual[1 - channel], actual[channel].begin(),
                               [&](float own, float other) { return ((1 - share) * own) + (share * other); });
        return {kind, {}};
    }

    Wanted change_time(const std::string& kind, Channels& actual) {
        if (kind == "speed") {
            const double ratio =
                std::pow(std::array{48000.0 / 44100, real(1.02, 1.3)}.at(whole(0U, 1U)), sign());
            for (Signal& signal : actual) {
                signal = resampled(signal, [=](double frame) { return frame * ratio; });
            }
            return {kind, {{"ratio", {ratio, 1e-4}}}};
        }
        const auto block = static_cast<std::ptrdiff_t>(some_block());
        // It lies after the places of clicks and dropouts.
        const std::ptrdiff_t at =
            std::ranges::max_element(actual[0].begin() + 24000, actual[0].end() - 3000) - actual[0].begin();
        for (Signal& signal : actual) {
            std::copy_n(signal.begin() + at - block, block, signal.begin() + at);
        }
        return {kind, {{"frames", {block, 3}}}};
    }
};

} // namespace tapline::test
