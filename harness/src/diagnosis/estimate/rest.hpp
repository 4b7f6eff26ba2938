#pragma once

#include "diagnosis/estimate/fit.hpp"
#include "diagnosis/picture.hpp"

namespace tapline::harness {

/// What a fit leaves of the difference, once its blemishes and any clipping are set aside.
struct Rest {
    /// Sums over a few frames of one channel, which follow the audio through time.
    struct Moment {
        /// The energy of the golden, and the sum of its samples.
        double golden = 0;
        double sum = 0;
        /// The sum of the golden times the actual audio, with the prediction in place of any blemish.
        double cross = 0;
        double error = 0;
    };
    /// The piece in which most is left. The character of the rest is judged there.
    struct Specimen {
        Excerpt excerpt;
        AudioBuffer prediction;
        AudioBuffer error;
    };

    /// Applies the fit to the stretch, piece by piece.
    Rest(const Survey& survey, const Model& alignment, const Fit& fit, Stretch stretch);

    /// The RMS of an error that is put down to rounding.
    double rounding() const;
    double seconds_at(std::size_t moment) const;
    /// The level of the error through time.
    Plot plot_over_time(std::string title) const;

    /// The alignment, the blemishes and the clipping.
    Explanation explanation;
    std::optional<Specimen> specimen;
    /// The energies of the rest, of the difference from the aligned golden, and of the actual audio. Under an
    /// alignment that interpolates, the first two leave out the top of the band.
    double energy = 0;
    double difference = 0;
    double actual = 0;
    double samples = 0;
    double largest_error = 0;
    /// For each channel, a moment for every `hop` frames from `start` on.
    std::vector<std::vector<Moment>> moments;
    std::int64_t start;
    std::size_t hop;

private:
    void take_piece(const Survey& survey, const Fit& fit, Excerpt piece);
    void add_moments(const Specimen& piece);

    double specimen_energy_ = -1;
};

/// The most frames that an excerpt of this audio holds. It is a multiple of any `Rest::hop`.
std::int64_t excerpt_frames(const Survey& survey);

/// Each of these is defined beside its kind, in `causes/`.

/// The period with which the error jumps, as at the edges of blocks.
struct BlockEdges {
    std::size_t frames = 0;
    /// A frame of the audio near which the error jumps.
    std::int64_t edge = 0;
    /// The error all but vanishes in some part of each block, so the edges account for all of it.
    bool is_all = false;

    /// Whether the blemish is likely to be part of the same fault, as is a block that starts from silence.
    bool account_for(const Blemish& blemish) const;
};
std::optional<BlockEdges> find_block_edges(const Excerpt& excerpt, const AudioBuffer& error);
Cause cause_of(const BlockEdges& edges, const Rest& rest);

struct Noise {
    /// The RMS.
    double level = 0;
    bool is_steady = false;
    /// The frequency, if it is a steady tone such as hum, and else 0.
    double hertz = 0;
    /// The word length, if it comes from rounding to fewer than 16 bits, and else 0.
    int bits = 0;
};
/// Returns none unless the actual audio has fewer than 16 bits, and the rest is no more than rounding to
/// those.
std::optional<Noise> as_coarse_rounding(const Rest& rest);
/// Returns none unless the rest as a whole is noise. Under a steady sound, what a model itself misses is
/// steady too, so more is asked unless the model `is_precise`.
std::optional<Noise> as_noise(const Rest& rest, bool is_precise);
/// A steady noise that shows beneath other errors.
std::optional<Noise> noise_floor_of(const Rest& rest, bool is_precise);
Cause cause_of(const Noise& noise, const Rest& rest);

/// Describes a rest of no known kind.
Cause unexplained_rest(const Survey& survey, const Rest& rest);

} // namespace tapline::harness
