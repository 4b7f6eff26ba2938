#pragma once

#include "units/source_window.hpp"

#include <tapline/unit/unit.hpp>

namespace tapline::units {

/// What computed sources share: a level, a start and a stop, a rate and a channel count.
class Generator : public Unit {
public:
    std::optional<SampleRate> own_rate() const override { return own_rate_; }
    Extent extent() const override { return {.end = window_.end}; }

protected:
    /// A description with the shared fields after `fields`.
    static UnitDescription describe(std::string type, std::string help, std::vector<Field> fields);
    static Field amplitude_field();

    /// `level` names the parameter that scales the signal.
    Generator(const UnitDescription& description, const Settings& settings,
              std::string_view level = "amplitude");

    SampleTime start() const { return window_.start; }

    /// [render] Writes one channel at full scale. By default, the other channels copy the first.
    virtual void generate(SampleTime time, std::span<float> out) noexcept = 0;
    virtual void generate_other(std::size_t channel, SampleTime time, AudioView out) noexcept;

private:
    void on_configure(BusFormats& formats) final;
    RenderStatus on_render(const RenderContext& context) noexcept final;

    ParameterId level_;
    Duration start_;
    std::optional<Duration> stop_;
    std::optional<SampleRate> own_rate_;
    std::size_t channels_;
    SourceWindow window_;
};

} // namespace tapline::units
