#pragma once

#include "diagnosis/estimate/fit.hpp"

namespace tapline::harness {

using Family = RatedFit (*)(const Excerpt&, const std::vector<Level>&);

/// A fit under an alignment.
struct Candidate {
    Model alignment;
    /// Null if it has only levels.
    Family family = nullptr;
    std::shared_ptr<const Fit> fit;
    std::vector<Level> levels;
    /// The misfit of this fit, and of the levels alone, in decibels.
    double db = 0;
    double levels_db = 0;
    /// How many decibels it must gain to be worth its parameters.
    double cost = 0;

    double score() const { return db + cost; }
};

/// The share of the audio's energy in which two interpolators may differ under this warp.
double interpolation_slack(const Warp& warp);

/// Every family of models, fitted under each likely alignment to the stretch that differs most.
class Contest {
public:
    explicit Contest(const Survey& survey);

    const Stretch& stretch() const { return stretch_; }
    /// The golden is a steady tone.
    bool is_tonal() const { return is_tonal_; }

    const Candidate& best() const;
    /// The best of those that have only levels.
    const Candidate& plainest() const;
    /// The one that has only levels and moves nothing.
    const Candidate& unmoved() const { return candidates_.front(); }
    /// Whether a model of another family scores within this many decibels of the best.
    bool has_rival(double margin) const;

    /// The candidate with an envelope in place of its levels.
    Candidate with_envelope(Candidate plain) const;

private:
    Excerpt excerpt_of(const Model& alignment, std::int64_t margin) const;
    void fit_all();
    std::vector<Candidate> promising() const;
    void fit_families(const Candidate& plain);
    void enter(Candidate plain, Family family, const Excerpt& excerpt);
    bool has_filter_for(const Candidate& plain) const;
    std::vector<Blemish> find_blemishes() const;

    const Survey& survey_;
    Stretch stretch_;
    bool is_tonal_;
    std::vector<Model> alignments_;
    /// The clicks and repeats that the fits leave out.
    std::vector<Blemish> blemishes_;
    std::vector<Candidate> candidates_;
};

} // namespace tapline::harness
