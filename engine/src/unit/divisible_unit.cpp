#include "unit/divisible_unit.hpp"

#include "unit/hosting/renderer_access.hpp"

namespace tapline {

DivisibleUnit::DivisibleUnit(const UnitDescription& description, const Settings& settings)
    : Unit(description, settings) {
    RendererAccess::roles(*this).divisible = this;
}

void DivisibleUnit::divide() {
    waiting_resets_ = std::vector<std::atomic<bool>>(part_count());
}

void DivisibleUnit::join() noexcept {
    for (std::size_t part = 0; part < waiting_resets_.size(); ++part) {
        if (waiting_resets_[part]) {
            reset_part(part);
        }
    }
    waiting_resets_.clear();
}

void DivisibleUnit::render_divided(std::size_t part, const RenderContext& context) noexcept {
    if (waiting_resets_[part] && waiting_resets_[part].exchange(false)) {
        reset_part(part);
    }
    render_part(part, context);
}

RenderStatus DivisibleUnit::on_render(const RenderContext& context) noexcept {
    for (std::size_t part = 0; waiting_resets_.empty() && part < part_count(); ++part) {
        render_part(part, context);
    }
    return RenderStatus::success;
}

void DivisibleUnit::on_reset() noexcept {
    for (std::size_t part = 0; part < part_count(); ++part) {
        if (waiting_resets_.empty()) {
            reset_part(part);
        } else {
            waiting_resets_[part] = true;
        }
    }
}

bool DivisibleUnit::is_quiet(const RenderContext& /*context*/) const noexcept {
    return memory() != SampleTime::never().frame() && silent_for() >= memory();
}

} // namespace tapline
