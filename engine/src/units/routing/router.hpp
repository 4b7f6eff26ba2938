#pragma once

#include <tapline/unit/unit.hpp>

namespace tapline::units {

/// The base of the units that only copy channels from their inputs to their outputs.
class Router : public Unit {
protected:
    /// One channel of one input bus.
    struct Place {
        std::size_t bus = 0;
        std::size_t channel = 0;
    };

    using Unit::Unit;

    /// [setup] Takes the source of each channel of each output bus in turn. One without a source is silent.
    void route(std::vector<std::optional<Place>> sources) { sources_ = std::move(sources); }

    /// Throws `invalid_value` for a channel that the input does not have.
    [[noreturn]] static void refuse_channel(double wanted, const Format& input, std::string field);

private:
    bool is_quiet(const RenderContext& /*context*/) const noexcept final { return true; }
    RenderStatus on_render(const RenderContext& context) noexcept final;

    std::vector<std::optional<Place>> sources_;
};

} // namespace tapline::units
