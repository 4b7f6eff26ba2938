#include "scenario/build/preparation.hpp"
#include "unit/hosted_plugin.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <deque>
#include <ranges>

namespace tapline::harness {
namespace {

constexpr std::int64_t longest_tail_seconds = 30;
/// An echo may come back after a pause of up to this length.
constexpr std::int64_t longest_pause_seconds = 5;
/// -100 dB.
constexpr float quiet_level = 1e-5F;
/// This is fixed, so that the length does not depend on the scenario's block size.
constexpr FrameCount rehearsal_block = 512;

bool has_open_tail(const Node& node) {
    const HostedPlugin* plugin = as_plugin(node.unit());
    return plugin != nullptr && plugin->facts().has_open_tail;
}

/// The latest end among a node and all that it feeds, as it would be without open tails.
SampleTime latest_end_after(const PreparedScenario& prepared, const Node& first) {
    SampleTime latest;
    for (const Node* node : nodes_from(*prepared.engine, {&first})) {
        const SampleTime end = end_in_engine_frames(prepared, *node);
        latest = end == SampleTime::never() ? latest : std::max(latest, end);
    }
    return latest;
}

/// Listens to one plugin in a rehearsal.
class TailListener {
public:
    explicit TailListener(Node& node) : node_(node) {
        for (std::size_t bus = 0; bus < node.output_buses().size(); ++bus) {
            node.install_tap(bus, {.buffer_size = rehearsal_block},
                             [this](ConstAudioView audio, const Timestamp& time) { hear(audio, time); });
        }
    }

    const Node& node() const { return node_; }

    /// The frame after the last sound so far, at the given rate. The block after which a plugin goes to sleep
    /// is the last that counts.
    SampleTime end_of_sound(SampleRate rate) const {
        const SampleTime asleep = as_plugin(node_.unit())->awake_until() + rehearsal_block;
        return rescale(std::min(loud_until_, asleep), node_.unit().rate(), rate, Rounding::up);
    }

private:
    void hear(ConstAudioView audio, const Timestamp& time) {
        for (std::size_t channel = 0; channel < audio.channels(); ++channel) {
            const auto backwards = std::views::reverse(audio.channel(channel));
            const auto loud = std::ranges::find_if(
                backwards, [](float sample) { return !(std::abs(sample) <= quiet_level); });
            loud_until_ = loud == backwards.end()
                              ? loud_until_
                              : std::max(loud_until_, time.sample_time + (backwards.end() - loud));
        }
    }

    Node& node_;
    SampleTime loud_until_;
};

/// Renders until the plugins have been quiet for long enough after `end`, or to the scenario's end. Returns
/// the frame by which the render failed, if it did.
std::optional<SampleTime> rehearse(const PreparedScenario& rehearsal,
                                   const std::deque<TailListener>& listeners, SampleTime end) {
    Engine& engine = *rehearsal.engine;
    const SampleRate rate = rehearsal.format.rate;
    AudioBuffer block(rehearsal.format.channels, rehearsal_block);
    engine.start();
    for (SampleTime heard = end; true;) {
        const SampleTime goal =
            std::min(heard + (longest_pause_seconds * rate.hz()), SampleTime{rehearsal.length});
        if (engine.sample_time() >= goal) {
            return std::nullopt;
        }
        while (engine.sample_time() < goal) {
            if (engine.render(block.view()) != RenderStatus::success) {
                return engine.sample_time() + rehearsal_block;
            }
        }
        for (const TailListener& listener : listeners) {
            heard = std::max(heard, listener.end_of_sound(rate));
        }
    }
}

} // namespace

bool has_open_tails(const Preparation& work) {
    return std::ranges::any_of(work.heard_nodes(true), [](const Node* node) { return has_open_tail(*node); });
}

SampleTime end_with_open_tails(const Preparation& work, SampleTime end) {
    std::set<const Node*> plugins = work.heard_nodes(true);
    std::erase_if(plugins, [](const Node* node) { return !has_open_tail(*node); });
    if (plugins.empty() || work.diagnostics.error_count() > 0) {
        return end;
    }
    const SampleRate rate = work.prepared.format.rate;
    const SampleTime limit = end + (longest_tail_seconds * rate.hz());
    ScenarioSpec scenario = work.prepared.scenario;
    scenario.duration = Duration{limit.frame()};
    scenario.block_size = rehearsal_block;
    scenario.device = {};
    scenario.device_taps.clear();
    scenario.expectations.clear();
    Hosting hosting = work.prepared.hosting;
    hosting.isolation.on_render = nullptr;
    // The listeners come first, since they must outlive the engine that holds their taps.
    std::deque<TailListener> listeners;
    const PreparedScenario rehearsal = prepare_again(std::move(scenario), std::move(hosting));
    for (const Node* node : work.engine().nodes()) {
        if (plugins.contains(node)) {
            listeners.emplace_back(*rehearsal.engine->find(node->name()));
        }
    }
    // The real render must reach a failure, to report it.
    if (const std::optional<SampleTime> failed = rehearse(rehearsal, listeners, end)) {
        return std::max(end, *failed);
    }
    SampleTime longest = end;
    for (const TailListener& listener : listeners) {
        const Node& node = listener.node();
        const SampleTime sound_end = listener.end_of_sound(rate);
        if (const SampleTime planned = end_in_engine_frames(rehearsal, node); sound_end > planned) {
            longest =
                std::max(longest, std::min(latest_end_after(rehearsal, node) + (sound_end - planned), limit));
        }
        if (sound_end >= limit) {
            work.diagnostics.warning(
                work.graph.place_of(*work.engine().find(node.name())),
                fmt::format(
                    "'{}' still sounds {} s after its input, where the render is cut; set a 'duration'",
                    node.name(), longest_tail_seconds));
        }
    }
    return longest;
}

} // namespace tapline::harness
