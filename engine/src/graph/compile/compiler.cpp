#include "graph/compile/buffer_pool.hpp"
#include "graph/compile/tap_feeds.hpp"
#include "graph/taps/tap_unit.hpp"

#include <cmath>
#include <unordered_map>

namespace tapline {
namespace {

class Compiler {
public:
    Compiler(const Layout& layout, const Clocks& clocks, LatencyFollower& follower,
             std::span<const ScheduledNode> nodes)
        : layout_(layout), clocks_(clocks), follower_(follower), nodes_(nodes), inputs_(nodes.size()) {
        for (const Node* node : layout.order()) {
            inputs_[index_of(node)].resize(node->unit().input_buses().size());
            for (LatencyMap::LinkId id{index_of(node), 0}; const auto& link : state_of(*node).links_in) {
                program_.links.push_back(link);
                plan(*link, id);
                ++id.place;
            }
        }
        std::ranges::sort(program_.stores, {}, &LinkStore::ends);
    }

    Program run() && {
        program_.stages.emplace_back();
        for (const Group& group : layout_.groups) {
            if (group.is_loop) {
                compile_loop(group);
            } else {
                render(*group.nodes.front());
            }
            for (const Node* node : group.nodes) {
                feed_from(*node, false);
            }
        }
        return std::move(program_);
    }

private:
    /// What a link carries, once its source has been rendered.
    struct Carried {
        LatencyMap::LinkId id;
        bool ready = false;
        BusBuffer* buffer = nullptr;
        FrameRing* ring = nullptr;
        MidiBuffer* midi = nullptr;
        HeldNotes* held = nullptr;
    };

    struct Input {
        std::vector<const Link*> links;
        /// How many of the links have been summed into the buffer.
        std::size_t summed = 0;
        BusBuffer* buffer = nullptr;
    };

    Input& input_of(const Bus& bus) { return inputs_[index_of(bus.node)][bus.index]; }

    const Clock& output_clock(const Node* node) const { return clocks_.output_clock(index_of(node)); }
    const Clock& feed_clock(const Node* node) const { return clocks_.feed_clock(index_of(node)); }

    std::vector<Stage>& stages_of(const Clock& clock) {
        return clock.root == Clocks::engine ? program_.stages : program_.branches[clock.root].stages;
    }

    template <typename Action>
    void emit(const Node* owner, const Clock& clock, Action action) {
        stages_of(clock).back().steps.push_back(
            {.owner = owner, .clock = &clock, .action = std::move(action)});
    }

    /// Whether the delay of a link may change.
    bool is_followed(const Link& link) const {
        return follower_.follows(*link.to.node) && !layout_.is_inside_loop(link);
    }

    FrameCount longest_delay(const Link& link) {
        // The link must wait longer if its own path gets quicker, as well as if another gets slower.
        const double late = layout_.latencies.lateness(carried_[&link].id);
        return is_followed(link) ? std::llround(late) + LatencyHistory::most_growth + 1
                                 : link.compensation + link.lag;
    }

    /// Whether a node's inputs are summed just before it renders, and not as soon as they are ready.
    bool is_fed_late(const Node& node) const {
        return layout_.of(&node).closes_loop || follower_.follows(node);
    }

    /// A running graph may have a link between two rates, into a node that a problem has switched off.
    bool carries_audio(const Link& link) const {
        const Unit& target = link.to.node->unit();
        return target.input_buses()[link.to.index].enabled &&
               target.formats().inputs[link.to.index].rate == layout_.format_of(link.from).rate;
    }

    /// Sets aside the ring or the MIDI buffer that a link needs. A link that carries nothing gets no entry in
    /// `carried_`.
    void plan(const Link& link, LatencyMap::LinkId id) {
        if (!link.is_midi() && !carries_audio(link)) {
            return;
        }
        Carried& carried = carried_[&link] = {.id = id, .ready = link.lag > 0};
        const Clock& clock = output_clock(link.from.node);
        if (link.is_midi()) {
            // The buffer holds two calls' worth, since the source may run ahead of its target.
            carried.midi = &program_.midi.emplace_back(2 * layout_.of(link.from.node).midi_output_bytes);
            carried.held = &program_.held_notes.emplace_back(HeldNotes::plenty);
        } else {
            input_of(link.to).links.push_back(&link);
            const FrameCount delay = longest_delay(link);
            if (delay == 0 && &clock == &feed_clock(link.to.node)) {
                return;
            }
            carried.ring =
                &program_.rings.emplace_back(layout_.format_of(link.from).channels, clock.max_frames + delay);
        }
        program_.stores.push_back({.from = {state_of(*link.from.node).run_id, link.from.index},
                                   .to = {state_of(*link.to.node).run_id, link.to.index},
                                   .clock = &clock,
                                   .ring = carried.ring,
                                   .depth = clock.max_frames + link.compensation + link.lag,
                                   .is_switched = !link.switches.empty(),
                                   .midi = carried.midi,
                                   .held = carried.held});
    }

    /// The most frames that a node can render in one call. A running unit keeps what it was allocated for.
    FrameCount most_frames(const Node& node) const {
        const std::optional<NodeRun>& run = state_of(node).run;
        return run ? run->most_frames : output_clock(&node).max_frames;
    }

    void compile_loop(const Group& loop) {
        FrameCount loop_frames = SampleTime::never().frame();
        for (const Node* node : loop.nodes) {
            const FrameCount most = most_frames(*node);
            loop_frames = std::min(
                {loop_frames, most, layout_.of(node).closes_loop ? node->unit().least_delay() : most});
        }
        std::vector<Stage>& stages = stages_of(output_clock(loop.nodes.front()));
        stages.push_back({.loop_frames = std::max<FrameCount>(loop_frames, 1), .is_feedback = true});
        for (Node* node : loop.nodes) {
            render(*node);
            feed_from(*node, true);
        }
        stages.emplace_back();
    }

    std::vector<BusBuffer*> gather_inputs(Node& node) {
        const std::vector<Format>& formats = node.unit().formats().inputs;
        for (std::size_t bus = 0; is_fed_late(node) && bus < formats.size(); ++bus) {
            feed({node, bus});
        }
        std::vector<BusBuffer*> buffers;
        for (std::size_t bus = 0; bus < formats.size(); ++bus) {
            Input& input = input_of({node, bus});
            if (input.links.empty()) {
                input.buffer = pool_.acquire(formats[bus].channels, feed_clock(&node));
                emit(&node, feed_clock(&node), SilenceBus{input.buffer});
            }
            buffers.push_back(input.buffer);
        }
        if (layout_.of(&node).pulls) {
            Branch& branch = program_.branches[feed_clock(&node).root];
            branch.bypass_input =
                pool_.acquire(formats.front().channels, clocks_.input_clock(index_of(&node)));
            branch.result = std::exchange(buffers.front(), branch.bypass_input);
        }
        return buffers;
    }

    void gather_midi(const Node& node, RenderUnit& step) {
        if (state_of(node).run && node.unit().description().midi_cables > 0) {
            constexpr std::size_t farewell_bytes = 8192;
            step.midi_links.emplace_back(
                program_.farewells[index_of(&node)] = &program_.midi.emplace_back(farewell_bytes), 0);
        }
        for (const auto& link : state_of(node).links_in) {
            if (link->is_midi()) {
                step.midi_links.emplace_back(carried_[link.get()].midi, 0);
            }
        }
    }

    void render(Node& node) {
        Unit& unit = node.unit();
        const NodeLayout& own = layout_.of(&node);
        const Clock& clock = output_clock(&node);
        RenderUnit step{.unit = &unit,
                        .input_clock = &clocks_.input_clock(index_of(&node)),
                        .lag = own.closes_loop ? unit.least_delay() : 0,
                        .input_buffers = gather_inputs(node),
                        .tap = as_tap(unit)};
        for (const Format& format : unit.formats().outputs) {
            step.output_buffers.push_back(pool_.acquire(format.channels, clock));
        }
        gather_midi(node, step);
        step.prepare();
        if (step.tap != nullptr) {
            step.feed = &(program_.feeds[index_of(&node)] = {.jumps = jump_sources_of(layout_, node),
                                                             .rewired = state_of(node).rewired,
                                                             .output_end = &clock.last});
        }

        const std::vector<BusBuffer*> inputs = step.input_buffers;
        const std::vector<BusBuffer*> outputs = step.output_buffers;
        const bool in_rounds = !layout_.groups[own.group].is_loop && most_frames(node) < clock.max_frames;
        if (in_rounds) {
            stages_of(clock).push_back({.loop_frames = most_frames(node)});
        }
        emit(&node, clock, std::move(step));
        publish(node, outputs);
        if (in_rounds) {
            stages_of(clock).emplace_back();
        }
        std::ranges::for_each(inputs, [&](BusBuffer* buffer) { pool_.release(buffer); });
    }

    /// Makes a node's buses ready for their taps and for the nodes they feed.
    void publish(Node& node, std::vector<BusBuffer*> outputs) {
        const Clock& clock = output_clock(&node);
        for (std::size_t bus = 0; bus < outputs.size(); ++bus) {
            const Format& own = node.unit().formats().outputs[bus];
            const Format& stated = layout_.format_of({node, bus});
            if (ChannelMix::is_needed(own, stated)) {
                BusBuffer* mixed = pool_.acquire(stated.channels, clock);
                emit(&node, clock,
                     MixBus{.mix = ChannelMix(own, stated), .from = outputs[bus], .to = mixed, .add = false});
                pool_.release(std::exchange(outputs[bus], mixed));
            }
            emit(&node, clock,
                 FeedTap{.slot = &output_bus({node, bus}).tap, .from = outputs[bus], .format = stated});
        }
        for (const Link* link : state_of(node).links_out) {
            if (link->is_midi()) {
                emit(link->to.node, clock,
                     PassMidi{.link = link,
                              .from = &nodes_[index_of(&node)],
                              .rate = link->to.node->unit().rate(),
                              .to = carried_[link].midi,
                              .held = carried_[link].held});
            } else if (carried_.contains(link)) {
                send(*link, outputs[link->from.index], clock);
            }
        }
        if (index_of(&node) == output_index) {
            program_.output = outputs.front()->audio;
        } else {
            std::ranges::for_each(outputs, [&](BusBuffer* buffer) { pool_.release(buffer); });
        }
    }

    void send(const Link& link, BusBuffer* bus, const Clock& clock) {
        Carried& carried = carried_[&link];
        carried.ready = true;
        if (link.switches.empty() && link.starts_on) {
            pool_.retain(carried.buffer = bus);
        } else {
            carried.buffer = pool_.acquire(bus->audio.channels(), clock);
            emit(link.to.node, clock, SwitchBus{.link = &link, .from = bus, .to = carried.buffer});
        }
        if (carried.ring != nullptr) {
            emit(link.to.node, clock, WriteRing{.from = carried.buffer, .ring = carried.ring});
            pool_.release(carried.buffer);
        }
    }

    /// Feeds the buses that a node leads to inside its own loop, or those outside it.
    void feed_from(const Node& node, bool inside_loop) {
        for (const Link* link : state_of(node).links_out) {
            if (!link->is_midi() && !is_fed_late(*link->to.node) &&
                layout_.is_inside_loop(*link) == inside_loop) {
                feed(link->to);
            }
        }
    }

    /// Sums, in connection order, as many of an input bus's links as are ready. Summing early keeps
    /// few buffers alive, however wide the graph.
    void feed(const Bus& target) {
        const Clock& clock = feed_clock(target.node);
        const Format& wanted = target.node->unit().formats().inputs[target.index];
        Input& input = input_of(target);
        for (; input.summed < input.links.size() && carried_[input.links[input.summed]].ready;
             ++input.summed) {
            const Link& link = *input.links[input.summed];
            const Format& given = layout_.format_of(link.from);
            BusBuffer* source = carried_[&link].buffer;
            if (const FrameRing* ring = carried_[&link].ring) {
                source = pool_.acquire(given.channels, clock);
                if (is_followed(link)) {
                    emit(target.node, clock,
                         FollowRing{.ring = ring,
                                    .link = carried_[&link].id,
                                    .source = &program_.names.emplace_back(link.from.node->name()),
                                    .follower = &follower_,
                                    .to = source,
                                    .longest = longest_delay(link),
                                    .initial = link.compensation});
                } else {
                    emit(target.node, clock,
                         ReadRing{.ring = ring, .delay = longest_delay(link), .to = source});
                }
            }
            if (input.links.size() == 1 && !ChannelMix::is_needed(given, wanted)) {
                input.buffer = source;
                continue;
            }
            if (input.summed == 0) {
                input.buffer = pool_.acquire(wanted.channels, clock);
            }
            emit(target.node, clock,
                 MixBus{.mix = ChannelMix(given, wanted),
                        .from = source,
                        .to = input.buffer,
                        .add = input.summed > 0});
            pool_.release(source);
        }
    }

    const Layout& layout_;
    const Clocks& clocks_;
    LatencyFollower& follower_;
    std::span<const ScheduledNode> nodes_;
    Program program_;
    BufferPool pool_{program_.buffers};
    std::unordered_map<const Link*, Carried> carried_;
    /// Every input, by its node's index and its bus.
    std::vector<std::vector<Input>> inputs_;
};

} // namespace

Program compile(const Layout& layout, const Clocks& clocks, LatencyFollower& follower,
                std::span<const ScheduledNode> nodes) {
    return Compiler(layout, clocks, follower, nodes).run();
}

} // namespace tapline
