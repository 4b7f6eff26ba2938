#pragma once

#include "analysis/clip.hpp"
#include "diagnosis/diagnosis.hpp"
#include "workspace.hpp"

#include <numbers>
#include <random>

namespace tapline::test {

/// What a diagnosis must say: a kind, and figures with how far off each may be.
struct Wanted {
    std::string kind;
    std::map<std::string, std::pair<double, double>> figures;
};

/// Interpolates the audio at any times. Its sinc differs in length and window from that of the diagnosis.
inline Signal resampled(const Signal& signal, const std::function<double(double)>& time_of) {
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

/// Makes seeded audio, and injects the faults that an exact explanation names.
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

    template <typename Whole>
    Whole whole(Whole low, Whole high) {
        return low + static_cast<Whole>(bits_() % static_cast<unsigned>(high - low + 1));
    }
    double real(double low, double high) { return low + ((high - low) * whole(0, 1000) / 1000); }
    int sign() { return (whole(0, 1) * 2) - 1; }

private:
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

    /// This fault matches no kind of diagnosis: other audio from some frame on, for a while or to the end.
    void spoil(Channels& audio, std::ptrdiff_t at) {
        const std::ptrdiff_t frames = whole(0, 1) == 0 ? 2999 : std::ssize(audio[0]) - at;
        for (Signal& signal : audio) {
            std::ranges::generate_n(signal.begin() + at, frames, [frame = 0.0]() mutable {
                ++frame;
                return static_cast<float>(std::sin(frame * frame / 1e5) / 3);
            });
        }
    }

    std::minstd_rand bits_;
    std::ptrdiff_t last_place_ = 0;
};

class DiagnosingPairs : public Workspace {
protected:
    std::vector<harness::Cause> causes(const Channels& golden, const Channels& actual) const {
        write_wav(path("g.wav"), golden);
        write_wav(path("a.wav"), actual);
        return harness::diagnose(harness::Clip(path("g.wav")), harness::Clip(path("a.wav")));
    }

    static bool says(const harness::Cause& cause, const Wanted& wanted) {
        return cause.kind == wanted.kind && std::ranges::all_of(wanted.figures, [&](const auto& figure) {
                   const auto found = std::ranges::find(cause.figures, figure.first,
                                                        [](const auto& own) { return own.first; });
                   return found != cause.figures.end() &&
                          std::abs(found->second - figure.second.first) <= figure.second.second;
               });
    }
};

} // namespace tapline::test
