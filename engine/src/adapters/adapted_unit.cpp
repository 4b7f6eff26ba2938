#include "adapters/adapted_unit.hpp"

#include <fmt/format.h>

#include <cmath>
#include <filesystem>
#include <fstream>
#include <sstream>
#include <utility>

namespace tapline::adapting {
namespace {

/// Runs the user's code, and turns whatever it throws into an `Error`.
void with_errors(const auto& work) {
    try {
        work();
    } catch (const Error&) {
        throw;
    } catch (const std::exception& error) {
        throw Error(ErrorCode::unit_failed, fmt::format("it threw: {}", error.what()));
    } catch (...) {
        throw Error(ErrorCode::unit_failed, "it threw something that is no std::exception");
    }
}

std::string read_state(const std::string& path) {
    const std::ifstream file(path, std::ios::binary);
    if (std::error_code error; !file || std::filesystem::is_directory(path, error)) {
        throw Error(ErrorCode::file_unreadable, fmt::format("'{}' cannot be read; correct the path", path),
                    "state");
    }
    std::ostringstream bytes;
    bytes << file.rdbuf();
    return std::move(bytes).str();
}

double declared_frames(const std::function<double(void*)>& ask, const Instance& instance, const char* what) {
    constexpr double most = 1 << 30;
    const double frames = ask ? ask(instance.object()) : 0;
    if (std::isnan(frames) || frames < 0 || frames > most) {
        throw Error(ErrorCode::invalid_value,
                    fmt::format("its {} is {} frames; make it 0 to {}", what, frames, most));
    }
    return frames;
}

} // namespace

AdaptedUnit::AdaptedUnit(SharedRecipe recipe, const Settings& settings)
    : LatencyTrackingUnit(recipe->description, settings), recipe_(std::move(recipe)), settings_(settings) {
    if (recipe_->restore && settings.has("state")) {
        state_ = read_state(settings.text("state"));
    }
}

std::vector<double> AdaptedUnit::initial_values() const {
    std::vector<double> values;
    for (std::uint32_t index = 0; index < parameters().size(); ++index) {
        values.push_back(initial_value(ParameterId{index}));
    }
    return values;
}

BlockFacts AdaptedUnit::common_facts() const {
    const Format& first = (formats().inputs.empty() ? formats().outputs : formats().inputs).front();
    return {.channels = recipe_->process.is_per_channel ? 1 : static_cast<int>(first.channels),
            .ratio = rate().as_double() / input_rate().as_double(),
            .source = source()};
}

Instance AdaptedUnit::make_instance(FrameCount host_frames, std::span<const double> values) const {
    const std::size_t channels = recipe_->process.is_per_channel ? 1 : formats().outputs.front().channels;
    const AdapterSetup setup{.rate = input_rate().as_double(),
                             .output_rate = rate().as_double(),
                             .channels = common_facts().channels,
                             .output_channels = static_cast<int>(channels),
                             .max_frames = static_cast<int>(frames_per_call(host_frames).count()),
                             .settings = settings_,
                             .source = source()};
    return {*recipe_, setup, values, state_, setup_.heap_is_marked};
}

void AdaptedUnit::renew_objects(std::span<const double> values) {
    instances_.clear();
    while (instances_.size() < (recipe_->process.is_per_channel ? formats().outputs.front().channels : 1)) {
        instances_.push_back(make_instance(std::max(setup_.max_frames, setup_.max_input_frames), values));
    }
    are_used_ = false;
}

void AdaptedUnit::on_configure(BusFormats& formats) {
    for (std::size_t bus = 1; bus < formats.inputs.size(); ++bus) {
        if (input_buses()[bus].channel_counts.empty()) {
            formats.inputs[bus] = formats.inputs.front();
        }
    }
    with_errors([&] {
        spare_.reset();
        declare_latency(0, false);
        spare_ = make_instance(max_frames(), initial_values());
        const double frames = ask_latency();
        declare_latency(frames, recipe_->latency != nullptr);
        tail_ = std::llround(std::ceil(frames + declared_frames(recipe_->tail, *spare_, "tail")));
        examine(*spare_);
    });
}

Instance& AdaptedUnit::instance_at_hand() {
    if (!spare_ && instances_.empty()) {
        throw Error(ErrorCode::not_allocated,
                    "it has no object, since making one has failed; configure it again");
    }
    return spare_ ? *spare_ : instances_.front();
}

double AdaptedUnit::ask_latency() {
    return declared_frames(recipe_->latency, instance_at_hand(), "latency") +
           static_cast<double>(own_latency().count());
}

void AdaptedUnit::send_initial_values() {
    for (std::uint32_t index = 0; index < parameters().size(); ++index) {
        instance_at_hand().set(index, initial_value(ParameterId{index}));
    }
}

void AdaptedUnit::on_prepare(const RenderSetup& setup) {
    with_errors([&] { prepare_latency(); });
    spare_.reset();
    setup_ = setup;
    failure_.reset();
    if (allocate_buffers(setup) || instances_.empty()) {
        with_errors([&] { renew_objects(values_ = initial_values()); });
    }
}

RenderStatus AdaptedUnit::attempt(const auto& work) noexcept {
    try {
        if (!failure_) {
            with_errors(work);
        }
    } catch (const Error& error) {
        failure_ = error;
    }
    return failure_ ? fail(failure_->what(), failure_->code()) : RenderStatus::success;
}

bool AdaptedUnit::send_parameters(SampleTime time) {
    are_used_ = true;
    bool is_moving = false;
    for (std::uint32_t index = 0; index < values_.size(); ++index) {
        const Ramp& ramp = parameter(ParameterId{index});
        is_moving |= ramp.moving();
        values_[index] = ramp.at(time);
        for (Instance& instance : instances_) {
            instance.set(index, values_[index]);
        }
    }
    return is_moving;
}

void AdaptedUnit::on_rewind() noexcept {
    skips_reset_ = !are_used_;
    rewind_latency();
}

void AdaptedUnit::on_reset() noexcept {
    clear_buffers();
    // A failure ends with the render that it happened in, but what it has left of the objects is of no use.
    const bool had_failed = std::exchange(failure_, {}).has_value();
    are_used_ = false;
    if (std::exchange(skips_reset_, false) && !had_failed) {
        return;
    }
    for (std::uint32_t index = 0; index < values_.size(); ++index) {
        const Ramp& ramp = parameter(ParameterId{index});
        values_[index] = ramp.moving() ? values_[index] : ramp.from;
    }
    attempt([&] {
        if (!recipe_->reset || had_failed) {
            renew_objects(values_);
            return;
        }
        for (Instance& instance : instances_) {
            for (std::size_t index = 0; index < values_.size(); ++index) {
                instance.set(index, values_[index]);
            }
            instance.reset();
        }
    });
}

void AdaptedUnit::on_midi(const MidiEvent& event) noexcept {
    attempt([&] {
        send_parameters(event.at);
        for (const Instance& instance : instances_) {
            recipe_->midi(instance.object(), event.bytes);
        }
    });
}

RenderStatus AdaptedUnit::on_render(const RenderContext& context) noexcept {
    return attempt([&] { render_tracking_latency(context.time(), [&] { render(context); }); });
}

std::string AdaptedUnit::on_save() const {
    std::string data = state_.value_or("");
    if (recipe_->save && !instances_.empty()) {
        with_errors([&] { data = recipe_->save(object()); });
    } else if (recipe_->save && !formats().outputs.empty()) {
        with_errors([&] { data = recipe_->save(make_instance(max_frames(), initial_values()).object()); });
    }
    return data;
}

void AdaptedUnit::on_restore(const std::string& data) {
    if (!recipe_->restore) {
        return;
    }
    for (const Instance& instance : instances_) {
        with_errors([&] { recipe_->restore(instance.object(), data); });
    }
    state_ = data;
}

} // namespace tapline::adapting
