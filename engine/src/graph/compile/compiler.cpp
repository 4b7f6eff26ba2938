#include "graph/compile/program.hpp"

#include <cmath>
#include <unordered_map>

namespace tapline {
namespace {

/// Hands out buffers in step order, and takes each back when nothing more will read it.
class BufferPool {
public:
    explicit BufferPool(std::deque<BusBuffer>& buffers) : buffers_(buffers) {}

    BusBuffer* acquire(std::size_t channels, const Clock& clock) {
        std::vector<BusBuffer*>& free = free_[{channels, clock.max_frames}];
        if (free.empty()) {
            free.push_back(
                &buffers_.emplace_back(BusBuffer{.audio = AudioBuffer(channels, clock.max_frames)}));
        }
        BusBuffer* buffer = free.back();
        free.pop_back();
        retain(buffer);
        return buffer;
    }

    void retain(BusBuffer* buffer) { ++readers_[buffer]; }

    void release(BusBuffer* buffer) {
        if (--readers_[buffer] == 0) {
            free_[{buffer->audio.channels(), buffer->audio.frames()}].push_back(buffer);
        }
    }

private:
    std::deque<BusBuffer>& buffers_;
    std::unordered_map<const BusBuffer*, std::size_t> readers_;
    std::map<std::pair<std::size_t, FrameCount>, std::vector<BusBuffer*>> free_;
};

class Compiler {
public:
    Compiler(const Layout& layout, const Clocks& clocks, LatencyFollower& follower)
        : layout_(layout), clocks_(clocks), follower_(follower), inputs_(layout.nodes.size()) {
        for (const Node* node : layout.order()) {
            inputs_[index_of(node)].resize(node->input_buses().size());
            for (const auto& link : state_of(*node).links_in) {
                plan(*link);
            }
        }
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
        bool ready = false;
        BusBuffer* buffer = nullptr;
        FrameRing* ring = nullptr;
        MidiBuffer* midi = nullptr;
    };

    struct Input {
        std::vector<const Link*> links;
        /// How many of the links have been summed into the buffer.
        std::size_t summed = 0;
        BusBuffer* buffer = nullptr;
    };

    Input& input_of(const Bus& bus) { return inputs_[index_of(bus.node)][bus.index]; }

    template <typename Action>
    void emit(const Node* owner, const Clock& clock, Action action) {
        program_.stages.back().steps.push_back(
            {.owner = owner, .clock = &clock, .action = std::move(action)});
    }

    FrameCount longest_delay(const Link& link) const {
        // The link must wait longer if its own path gets quicker, as well as if another gets slower.
        const double late = link.to.node->input_buses()[link.to.index].context_latency;
        return follower_.follows(link) ? std::llround(late) + LatencyHistory::most_growth + 1
                                       : link.compensation + link.lag;
    }

    /// Whether a node's inputs are summed just before it renders, and not as soon as they are ready.
    bool is_fed_late(const Node& node) const {
        return layout_.of(&node).closes_loop || follower_.follows(node);
    }

    /// Sets aside the ring or the MIDI buffer that a link needs. A link into a disabled bus gets no entry in
    /// `carried_`.
    void plan(const Link& link) {
        if (link.is_midi()) {
            // The buffer holds two calls' worth, since the source may run ahead of its target.
            carried_[&link].midi =
                &program_.midi.emplace_back(2 * layout_.of(link.from.node).midi_output_bytes);
        } else if (link.to.node->input_buses()[link.to.index].enabled) {
            input_of(link.to).links.push_back(&link);
            Carried& carried = carried_[&link];
            const Clock& clock = clocks_.output_clock(link.from.node);
            const FrameCount delay = longest_delay(link);
            if (delay > 0 || &clock != &clocks_.input_clock(link.to.node)) {
                carried.ring = &program_.rings.emplace_back(layout_.format_of(link.from).channels,
                                                            clock.max_frames + delay);
            }
            carried.ready = link.lag > 0;
        }
    }

    void compile_loop(const Group& loop) {
        FrameCount loop_frames = SampleTime::never().frame();
        for (const Node* node : loop.nodes) {
            loop_frames = layout_.of(node).closes_loop ? std::min(loop_frames, node->unit().least_delay())
                                                       : loop_frames;
        }
        program_.stages.push_back({.loop_frames = loop_frames});
        for (Node* node : loop.nodes) {
            render(*node);
            feed_from(*node, true);
        }
        program_.stages.emplace_back();
    }

    void render(Node& node) {
        for (std::size_t bus = 0; is_fed_late(node) && bus < node.input_buses().size(); ++bus) {
            feed({node, bus});
        }
        const BusFormats& formats = node.unit().formats();
        const Clock& clock = clocks_.output_clock(&node);
        RenderUnit step{.unit = &node.unit(),
                        .input_clock = &clocks_.input_clock(&node),
                        .lag = layout_.of(&node).closes_loop ? node.unit().least_delay() : 0};
        for (std::size_t bus = 0; bus < formats.inputs.size(); ++bus) {
            Input& input = input_of({node, bus});
            if (input.links.empty()) {
                input.buffer = pool_.acquire(formats.inputs[bus].channels, *step.input_clock);
                emit(&node, *step.input_clock, SilenceBus{input.buffer});
            }
            step.input_buffers.push_back(input.buffer);
        }
        for (const Format& format : formats.outputs) {
            step.output_buffers.push_back(pool_.acquire(format.channels, clock));
        }
        for (const auto& link : state_of(node).links_in) {
            if (link->is_midi()) {
                step.midi_links.emplace_back(carried_[link.get()].midi, 0);
            }
        }
        step.prepare();

        std::vector<BusBuffer*> outputs = step.output_buffers;
        emit(&node, clock, std::move(step));
        for (const Input& input : inputs_[index_of(&node)]) {
            pool_.release(input.buffer);
        }
        publish(node, outputs);
    }

    /// Makes a node's buses ready for their taps and for the nodes they feed.
    void publish(Node& node, std::vector<BusBuffer*>& outputs) {
        const Clock& clock = clocks_.output_clock(&node);
        for (std::size_t bus = 0; bus < outputs.size(); ++bus) {
            const Format& own = node.unit().formats().outputs[bus];
            if (const Format& stated = layout_.format_of({node, bus}); ChannelMix::is_needed(own, stated)) {
                BusBuffer* mixed = pool_.acquire(stated.channels, clock);
                emit(&node, clock,
                     MixBus{.mix = ChannelMix(own, stated), .from = outputs[bus], .to = mixed, .add = false});
                pool_.release(std::exchange(outputs[bus], mixed));
            }
            emit(&node, clock, FeedTap{.slot = &output_bus({node, bus}).tap, .from = outputs[bus]});
        }
        for (const Link* link : state_of(node).links_out) {
            if (link->is_midi()) {
                emit(link->to.node, clock,
                     PassMidi{.link = link,
                              .from = &node.unit(),
                              .rate = link->to.node->unit().rate(),
                              .to = carried_[link].midi,
                              .held = &program_.held_notes.emplace_back(
                                  link->switches.empty() ? 0 : HeldNotes::plenty)});
            } else if (carried_.contains(link)) {
                send(*link, outputs[link->from.index], clock);
            }
        }
        if (index_of(&node) == output_index) {
            program_.output = outputs.front()->audio.view();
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
        const Clock& clock = clocks_.input_clock(target.node);
        const Format& wanted = target.node->unit().formats().inputs[target.index];
        Input& input = input_of(target);
        for (; input.summed < input.links.size() && carried_[input.links[input.summed]].ready;
             ++input.summed) {
            const Link& link = *input.links[input.summed];
            const Format& given = layout_.format_of(link.from);
            BusBuffer* source = carried_[&link].buffer;
            if (const FrameRing* ring = carried_[&link].ring) {
                source = pool_.acquire(given.channels, clock);
                if (follower_.follows(link)) {
                    emit(target.node, clock,
                         FollowRing{.ring = ring,
                                    .link = &link,
                                    .follower = &follower_,
                                    .to = source,
                                    .longest = longest_delay(link),
                                    .delay = link.compensation});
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
    Program program_;
    BufferPool pool_{program_.buffers};
    std::unordered_map<const Link*, Carried> carried_;
    /// Every input, by its node's index and its bus.
    std::vector<std::vector<Input>> inputs_;
};

} // namespace

Program compile(const Layout& layout, const Clocks& clocks, LatencyFollower& follower) {
    return Compiler(layout, clocks, follower).run();
}

} // namespace tapline
