#pragma once

#include "diagnosis/estimate/excerpt.hpp"

#include <memory>

namespace tapline::harness {

struct Rest;

/// A model of what has happened to the audio, whose parameters were estimated from an excerpt.
class Fit {
public:
    Fit() = default;
    Fit(const Fit&) = delete;
    Fit& operator=(const Fit&) = delete;
    virtual ~Fit() = default;

    /// What the model makes of the golden in any excerpt, without its margins.
    virtual AudioBuffer predict(const Excerpt& excerpt) const = 0;
    /// A model that adapts to each excerpt would bend to a blemish, so it offers a stiffer prediction too.
    virtual std::optional<AudioBuffer> predict_stiffly(const Excerpt& /*excerpt*/,
                                                       std::span<const Blemish> /*dropouts*/) const {
        return std::nullopt;
    }
    /// Adds its causes to the explanation, which already holds the alignment.
    virtual void explain(const Rest& rest, Explanation& explanation) const = 0;

    /// The margin that an excerpt must have.
    virtual std::int64_t reach() const { return 0; }
    /// The share of the difference that it may miss even where it is the right model.
    virtual double slack() const { return 0; }
};

/// One channel as a multiple of the golden's, plus a constant.
struct Level {
    double gain = 1;
    double offset = 0;
    /// The gain is beyond doubt, even if much is left that nothing explains.
    bool is_certain = true;
    /// A good part of the audio follows the line sample for sample.
    bool is_exact_in_part = false;
};

/// The gains are exactly 1 or -1, and the offsets 0, unless the audio demands others.
std::vector<Level> estimate_levels(const Excerpt& excerpt);
std::unique_ptr<Fit> fit_of(std::vector<Level> levels);

/// How far a prediction is from the actual audio, as shares of that audio's energy.
struct Misfit {
    Misfit(const Excerpt& excerpt, const AudioBuffer& prediction, const AudioBuffer& weights);
    Misfit(const Excerpt& excerpt, const AudioBuffer& prediction)
        : Misfit(excerpt, prediction, excerpt.weights) {}

    /// Both count alike, so that a model cannot win on the bass alone.
    double db() const { return (in_db(plain) + in_db(treble)) / 2; }

    double plain = 0;
    double treble = 0;
};

/// A fit with the misfit that may be expected of it on audio that it was not fitted to, in decibels.
struct RatedFit {
    std::unique_ptr<Fit> fit;
    double db = 0;
};

/// Each of these is defined beside its kind, in `causes/`. It returns no fit where its model cannot apply.
RatedFit fit_channel_mix(const Excerpt& excerpt, const std::vector<Level>& levels);
RatedFit fit_distortion(const Excerpt& excerpt, const std::vector<Level>& levels);
RatedFit fit_envelope(const Excerpt& excerpt, const std::vector<Level>& levels);
RatedFit fit_response(const Excerpt& excerpt, const std::vector<Level>& levels);

} // namespace tapline::harness
