#include "adapters/adapted_converter.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace tapline::adapting {

void AdaptedConverter::LeadMeter::note(FrameCount lead, FrameCount burst) {
    steps_ += 1;
    lead_ = std::max(lead_, lead);
    burst_ = std::max(burst_, burst);
}

bool AdaptedConverter::LeadMeter::has_seen_enough() const {
    return steps_ >= std::min<FrameCount>(4096 + (8 * lead_.count()), most_steps_);
}

AdaptedConverter::AdaptedConverter(const SharedRecipe& recipe, const Settings& settings)
    : AdaptedUnit(recipe, settings), output_rate_(settings.integer("sample_rate")) {}

FrameCount AdaptedConverter::in_output_frames(FrameCount input) const {
    return rescale(input, input_rate(), rate(), Rounding::up);
}

FrameCount AdaptedConverter::in_input_frames(FrameCount output) const {
    return rescale(output, rate(), input_rate(), Rounding::up);
}

void AdaptedConverter::examine(const Instance& spare) {
    if (recipe().priming) {
        constexpr FrameCount most = 1 << 22;
        priming_ = recipe().priming(spare.object());
        if (std::min(priming_.leading, priming_.trailing) < 0 ||
            std::max(priming_.leading, priming_.trailing) > most) {
            throw Error(ErrorCode::invalid_value,
                        fmt::format("its leading and trailing frames must be 0 to {}", most.count()));
        }
    } else if (std::pair now{formats().inputs.front(), initial_values()}; now != measured_for_) {
        priming_ = {.trailing = measure_lead(spare.object())};
        measured_for_ = std::move(now);
    }
}

void AdaptedConverter::note_ends(const RenderSetup& setup) {
    excerpt_end_ = setup.excerpt_end;
    // The source of an excerpt plays on, so there is nothing to flush.
    input_end_ = excerpt_end_ == SampleTime::never() ? setup.input_end : SampleTime::never();
}

Error AdaptedConverter::lack_of_lead(std::string_view symptom) const {
    return {ErrorCode::unit_failed,
            fmt::format("{}, with its input read ahead by {} frames, as {}; mend it if its ratio is off or "
                        "if it loses frames, and else "
                        "declare more trailing frames as its `priming`",
                        symptom, priming_.read_ahead().count(), recipe().priming ? "declared" : "measured")};
}

void AdaptedConverter::render(const RenderContext& context) {
    if (!stream_start_) {
        // The object cannot start between two frames, so it is not given what a later converter asks for
        // before frame 0.
        const SampleTime input = std::max(context.input_time(), SampleTime{0} - priming_.pre_roll());
        stream_start_ = {input, rescale(input + priming_.pre_roll(), input_rate(), rate(), Rounding::up)};
        start_stream(stream_start_->first, stream_start_->second);
    }
    in_steady_slices(context, [&](const RenderContext& slice) {
        const auto unused =
            std::clamp<FrameCount>(stream_start_->first - slice.input_time(), 0, slice.input_frames());
        const auto early = std::clamp<FrameCount>(stream_start_->second - slice.time(), 0, slice.frames());
        silence(slice.output());
        convert(slice.input().after(unused), slice.time() + early, slice.output().after(early));
        silence(slice.output().after(std::clamp<FrameCount>(excerpt_end_ - slice.time(), 0, slice.frames())));
    });
}

} // namespace tapline::adapting
