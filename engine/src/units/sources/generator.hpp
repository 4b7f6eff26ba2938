#pragma once

#include "units/sources/source_window.hpp"

#include <tapline/unit/unit.hpp>

namespace tapline::units {

/// What computed sources share: a level, a start and a stop, a rate and a channel count.
class Generator : public Unit {
public:
    std::optional<SampleRate> own_rate() const override { return own_rate_; }
    Extent extent() const override;

protected:
    /// A description with the shared fields after `fields`.
    static UnitDescription describe(std::string type, Identity identity, std::string help,
                                    std::vector<Field> fields);
    static Field amplitude_field();

    /// `level` names the parameter that scales the signal.
    Generator(const UnitDescription& description, const Settings& settings,
              std::string_view level = "amplitude");

    SampleTime start() const { return window_.start; }

    /// For a signal that ends by itself: how long it is.
    virtual std::optional<FrameCount> length() const { return std::nullopt; }
    /// [setup] Throws if a setting does not fit the rate.
    virtual void check_settings() const {}

    /// [render] Writes the first channel at full scale.
    virtual void generate(SampleTime time, std::span<float> out) noexcept = 0;
    /// [render] Writes one of the other channels, which by default copies the first.
    virtual void generate_other(std::size_t channel, SampleTime time, AudioView out) noexcept;

private:
    void on_configure(BusFormats& formats) final;
    RenderStatus on_render(const RenderContext& context) noexcept final;
    bool is_quiet(const RenderContext& context) const noexcept final {
        return window_.misses(context.time(), context.frames());
    }

    void sound(SampleTime time, const AudioView& audio) noexcept;

    ParameterId level_;
    Duration start_;
    std::optional<Duration> stop_;
    std::optional<SampleRate> own_rate_;
    std::size_t channels_;
    ChannelLayout layout_;
    SourceWindow window_;
};

} // namespace tapline::units
