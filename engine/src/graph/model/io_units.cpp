#include "graph/model/io_units.hpp"

#include <algorithm>

namespace tapline {

InputUnit::InputUnit() : Unit({.type = "input", .inputs = {}}) {}

void InputUnit::feed(const Format& format, Engine::InputCallback callback) {
    format_ = format;
    callback_ = std::move(callback);
}

void InputUnit::gather_into(AudioView room) noexcept {
    if (end_ > used_) {
        copy(gathered_.slice(used_ - start_, end_ - used_), room);
    }
    start_ = used_;
    gathered_ = room;
}

std::optional<SampleRate> InputUnit::own_rate() const {
    return format_ ? std::optional{format_->rate} : std::nullopt;
}

void InputUnit::on_configure(BusFormats& formats) {
    formats.outputs.front() = format_.value_or(Format{rate(), engine_channels_});
}

bool InputUnit::gather(SampleTime end) {
    if (!callback_ || end <= end_) {
        return true;
    }
    gather_into(gathered_);
    const AudioView missing = gathered_.slice(end_ - start_, end - end_);
    end_ += std::clamp<FrameCount>(callback_(end_, missing), 0, missing.frames());
    return end_ == end;
}

RenderStatus InputUnit::on_render(const RenderContext& context) noexcept {
    copy(gathered_.slice(context.time() - start_, context.frames()), context.output());
    used_ = context.time() + context.frames();
    return RenderStatus::success;
}

OutputUnit::OutputUnit() : Unit({.type = "output"}) {}

std::optional<SampleRate> OutputUnit::own_rate() const {
    return format_ ? std::optional{format_->rate} : std::nullopt;
}

void OutputUnit::on_configure(BusFormats& formats) {
    if (format_) {
        formats.inputs.front() = formats.outputs.front() = *format_;
    }
}

RenderStatus OutputUnit::on_render(const RenderContext& context) noexcept {
    copy(context.input(), context.output());
    return RenderStatus::success;
}

} // namespace tapline
