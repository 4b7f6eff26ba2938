// An explanation that holds for every sample is sought first. Where there is none, models are estimated and
// judged by what they leave.

#include "diagnosis/diagnosis.hpp"

#include "diagnosis/cause_kinds.hpp"
#include "diagnosis/estimate/estimation.hpp"
#include "diagnosis/exact_search.hpp"
#include "diagnosis/guesses.hpp"

#include <algorithm>

namespace tapline::harness {
namespace {

std::vector<Cause> causes_in(const Survey& survey, const std::optional<Explanation>& explanation) {
    std::vector<Cause> causes;
    for (const CauseKind* kind : explanation ? cause_kinds() : std::span<const CauseKind* const>{}) {
        std::ranges::move(kind->causes_in(survey, *explanation), std::back_inserter(causes));
    }
    return causes;
}

bool names_any(const std::vector<Cause>& causes, std::initializer_list<const CauseKind*> kinds) {
    return std::ranges::any_of(kinds, [&](const CauseKind* kind) {
        return std::ranges::count(causes, kind->name, &Cause::kind) > 0;
    });
}

/// Some exact explanations may be symptoms: a filter or a codec passes for an interpolator, and bent peaks,
/// the edges of blocks or a short repeat pass for clicks. Returns the deeper causes, or else none.
std::vector<Cause> causes_behind(const Survey& survey, const Explanation& exact) {
    const Warp& warp = exact.model.warp;
    const auto clicks = std::ranges::count_if(exact.blemishes, &Blemish::is_click);
    const bool has_long_click = std::ranges::any_of(exact.blemishes, [](const Blemish& blemish) {
        return blemish.is_click() && blemish.end - blemish.start >= longest_click / 2;
    });
    const bool is_fractional = warp.slope == 0 && !warp.is_whole();
    if (!is_fractional && !has_long_click && clicks < 3) {
        return {};
    }
    const std::vector<Cause> causes = causes_in(survey, estimate(survey));
    const bool is_filtered = names_any(causes, {&response_cause}) && !names_any(causes, {&shift_cause});
    const bool is_deeper = names_any(causes, {&distortion_cause, &envelope_cause, &repeat_cause}) ||
                           (names_any(causes, {&block_edges_cause}) && (is_fractional || clicks >= 24)) ||
                           (is_fractional && (is_filtered || names_any(causes, {&noise_cause})));
    return is_deeper && !names_any(causes, {&other_cause}) ? causes : std::vector<Cause>{};
}

/// Returns none if nothing of the difference can be explained.
std::vector<Cause> explained_causes(const Survey& survey) {
    const std::optional<Explanation> exact =
        survey.largest_error > survey.tolerance ? explain_exactly(survey) : std::nullopt;
    if (const std::vector<Cause> causes = causes_in(survey, exact); exact && !causes.empty()) {
        const std::vector<Cause> deeper = causes_behind(survey, *exact);
        return deeper.empty() ? causes : deeper;
    }
    return mere_rounding(survey) ? std::vector<Cause>{} : causes_in(survey, estimate(survey));
}

} // namespace

std::vector<Cause> diagnose(const Clip& golden, const Clip& actual) {
    if (const std::optional<Cause> format = change_of_format(golden, actual)) {
        return {*format};
    }
    const Survey survey(golden, actual);
    std::vector<Cause> causes;
    if (const std::optional<Cause> non_finite = non_finite_sample(survey)) {
        causes.push_back(*non_finite);
    } else if (survey.first_difference) {
        if (causes = explained_causes(survey); !causes.empty()) {
            return causes;
        }
        const std::optional<Cause> rounding = mere_rounding(survey);
        causes.push_back(rounding ? *rounding : unexplained_difference(survey));
    }
    if (const std::optional<Cause> length = change_of_length(survey)) {
        causes.push_back(*length);
    }
    return causes;
}

std::string in_words(const std::vector<Cause>& causes) {
    std::string words;
    for (const Cause& cause : causes) {
        words += (words.empty() ? "" : ", and ") + cause.words;
    }
    return words;
}

} // namespace tapline::harness
