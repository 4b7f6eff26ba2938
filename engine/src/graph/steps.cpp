#include "graph/steps.hpp"

namespace tapline {
namespace {

/// Hands out buffers in step order, and takes each back when nothing more will read it.
class BufferPool {
public:
    using Id = std::size_t;

    explicit BufferPool(std::vector<AudioBuffer>& buffers) : buffers_(buffers) {}

    Id acquire(std::size_t channels, const Clock& clock) {
        std::vector<Id>& free = free_[{channels, clock.max_frames}];
        if (free.empty()) {
            free.push_back(buffers_.size());
            buffers_.emplace_back(channels, clock.max_frames);
            readers_.push_back(0);
        }
        const Id id = free.back();
        free.pop_back();
        retain(id);
        return id;
    }

    void retain(Id id) { ++readers_[id]; }

    void release(Id id) {
        if (--readers_[id] == 0) {
            free_[{buffers_[id].channels(), buffers_[id].frames()}].push_back(id);
        }
    }

    AudioView view(Id id) { return buffers_[id].view(); }

private:
    std::vector<AudioBuffer>& buffers_;
    std::vector<std::size_t> readers_;
    std::map<std::pair<std::size_t, FrameCount>, std::vector<Id>> free_;
};

class Compiler {
public:
    Compiler(const Layout& layout, const Clocks& clocks)
        : layout_(layout), clocks_(clocks), nodes_(layout.nodes.size()) {
        for (const Node* node : layout.order) {
            of(node).inputs.resize(node->input_buses().size());
        }
    }

    Program run() && {
        for (Node* node : layout_.order) {
            render(*node);
            for (const OutputBus& bus : state_of(*node).outputs) {
                for (const Bus& target : bus.targets) {
                    feed(target);
                }
            }
        }
        return std::move(program_);
    }

private:
    using Id = BufferPool::Id;

    struct Input {
        /// How many of its sources the buffer holds.
        std::size_t summed = 0;
        Id buffer = 0;
    };

    struct Output {
        Id buffer = 0;
        FrameRing* ring = nullptr;
    };

    struct Wiring {
        std::vector<Input> inputs;
        /// Empty until the node has its step.
        std::vector<Output> outputs;
    };

    Wiring& of(const Node* node) { return nodes_[index_of(node)]; }

    template <typename Action>
    void emit(const Clock& clock, Action action) {
        program_.steps.push_back({.clock = &clock, .action = std::move(action)});
    }

    void mix(const Clock& clock, Id from, Id to, bool add) {
        const AudioView in = pool_.view(from);
        const AudioView out = pool_.view(to);
        emit(clock,
             MixBus{.mix = ChannelMix(in.channels(), out.channels()), .from = in, .to = out, .add = add});
        pool_.release(from);
    }

    void render(Node& node) {
        const BusFormats& formats = node.unit().formats();
        const Clock& clock = clocks_.output_clock(&node);
        RenderUnit step{.node = &node, .unit = &node.unit(), .input_clock = &clocks_.input_clock(&node)};
        std::vector<Input>& inputs = of(&node).inputs;
        for (std::size_t bus = 0; bus < inputs.size(); ++bus) {
            if (inputs[bus].summed == 0) {
                inputs[bus].buffer = pool_.acquire(formats.inputs[bus].channels, *step.input_clock);
                emit(*step.input_clock, SilenceBus{pool_.view(inputs[bus].buffer)});
            }
            step.inputs.emplace_back(pool_.view(inputs[bus].buffer));
        }
        std::vector<Id> outputs;
        for (const Format& format : formats.outputs) {
            outputs.push_back(pool_.acquire(format.channels, clock));
            step.outputs.push_back(pool_.view(outputs.back()));
        }
        emit(clock, std::move(step));
        for (const Input& input : inputs) {
            pool_.release(input.buffer);
        }
        for (std::size_t bus = 0; bus < outputs.size(); ++bus) {
            of(&node).outputs.push_back(publish({node, bus}, outputs[bus]));
        }
    }

    /// Makes a rendered bus ready for its tap and for the nodes it feeds.
    Output publish(const Bus& bus, Id rendered) {
        const Clock& clock = clocks_.output_clock(bus.node);
        const std::size_t channels = layout_.format_of(bus).channels;
        Output output{.buffer = rendered};
        if (channels != pool_.view(rendered).channels()) {
            output.buffer = pool_.acquire(channels, clock);
            mix(clock, rendered, output.buffer, false);
        }
        const ConstAudioView audio = pool_.view(output.buffer);
        emit(clock, FeedTap{.node = bus.node, .slot = &output_bus(bus).tap, .from = audio});
        for (const Bus& target : output_bus(bus).targets) {
            if (&clocks_.input_clock(target.node) == &clock) {
                pool_.retain(output.buffer);
            } else if (output.ring == nullptr) {
                output.ring = &program_.rings.emplace_back(channels, clock.max_frames);
                emit(clock, WriteRing{.from = audio, .ring = output.ring});
            }
        }
        if (index_of(bus.node) == output_index) {
            program_.output = audio;
        } else {
            pool_.release(output.buffer);
        }
        return output;
    }

    /// Sums, in connection order, as many of an input bus's sources as are ready. Summing early keeps
    /// few buffers alive, however wide the graph.
    void feed(const Bus& target) {
        const Clock& clock = clocks_.input_clock(target.node);
        const std::vector<Bus>& sources = state_of(*target.node).sources[target.index];
        const std::size_t channels = target.node->unit().formats().inputs[target.index].channels;
        Input& input = of(target.node).inputs[target.index];
        for (; input.summed < sources.size() && !of(sources[input.summed].node).outputs.empty();
             ++input.summed) {
            const Id source = fetch(sources[input.summed], clock);
            if (sources.size() == 1 && pool_.view(source).channels() == channels) {
                input.buffer = source;
                continue;
            }
            if (input.summed == 0) {
                input.buffer = pool_.acquire(channels, clock);
            }
            mix(clock, source, input.buffer, input.summed > 0);
        }
    }

    /// A buffer with the source's frames for `clock`'s span, which the caller must release.
    Id fetch(const Bus& source, const Clock& clock) {
        const Output& output = of(source.node).outputs[source.index];
        if (&clocks_.output_clock(source.node) == &clock) {
            return output.buffer;
        }
        const Id buffer = pool_.acquire(layout_.format_of(source).channels, clock);
        emit(clock, ReadRing{.ring = output.ring, .to = pool_.view(buffer)});
        return buffer;
    }

    const Layout& layout_;
    const Clocks& clocks_;
    Program program_;
    BufferPool pool_{program_.buffers};
    std::vector<Wiring> nodes_;
};

} // namespace

Program compile(const Layout& layout, const Clocks& clocks) {
    return Compiler(layout, clocks).run();
}

} // namespace tapline
